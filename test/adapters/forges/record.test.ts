import fc from "fast-check";
import { expect, test } from "vitest";
import { parseRecord, type ReviewRecord, trustedRecord, withRecord } from "../../../src/adapters/forges/record.js";

const RECORD: ReviewRecord = {
  head: "a".repeat(40),
  base: "main",
  verdict: "approved",
  specDigest: "d",
  grades: { "A-1": "pass" },
};

test("a record survives any branch name, and stays inside its comment", () => {
  const names = fc.string({ unit: fc.constantFrom("-", ">", "<", "@", "}", " ", '"', "\\", "\n", "a"), minLength: 1 });
  const property = fc.property(names, (base) => {
    const body = withRecord({ ...RECORD, base }, "Text");
    expect(parseRecord(body)).toEqual({ ...RECORD, base });
    expect(body.match(/--|@/g)).toEqual(["--", "--"]);
  });
  fc.assert(property, { seed: 1 });
});

test("a record counts only at the start of an unedited body, and in a version that we know", () => {
  const body = withRecord(RECORD, "");
  expect(parseRecord(withRecord({ ...RECORD, verdict: "commented" }, body))?.verdict).toBe("commented");
  for (const other of [
    `Quoted:\n${body}`,
    body.replace('"version":1', '"version":2'),
    body.replace("pass", "fine"),
    body.replace("{", "{{"),
  ]) {
    expect(parseRecord(other)).toBeNull();
  }
  expect([true, false].map((isUnedited) => trustedRecord({ body, isUnedited }))).toEqual([RECORD, null]);
});
