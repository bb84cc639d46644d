import fc from "fast-check";
import { expect, test } from "vitest";
import { renderJunit } from "../../src/reporters/junit.js";
import { parseXml } from "./parsers.js";
import { awkwardReport, EVERYTHING, SEEDED, sourceOf } from "./reports.js";

test("each invariant is a test case, and only a pass is green", () => {
  const [, suite, ...rest] = parseXml(renderJunit(EVERYTHING)).filter(({ name }) => name !== "system-out");
  expect(suite?.attributes).toMatchObject({ name: "shop", tests: "8", failures: "1", errors: "1", skipped: "3" });
  expect(rest.map(({ name, attributes }) => attributes.name?.split(":")[0] ?? name).join(" ")).toBe(
    "PLAIN PERMIT OVERRULED BROKEN failure SOFT skipped UNKNOWN-1 error RESTING skipped UNKNOWN-2 skipped",
  );
});

test("a failure holds its findings with their code, and no colour", () => {
  const xml = renderJunit(EVERYTHING, { source: sourceOf(), colour: true });
  expect(xml).toMatch(/<failure .*src\/cart\.ts:3.*return total \* 1\.2;.*docs\/prices\.md.*<\/failure>/s);
  expect(xml).not.toMatch(/\[\d+m/);
});

test("any text gives well-formed XML with the same elements", () => {
  fc.assert(
    fc.property(awkwardReport, (report) => {
      const names = parseXml(renderJunit(report)).map(({ name }) => name);
      expect(names).toEqual(["testsuites", "testsuite", "testcase", "failure", "testcase", "error"]);
    }),
    SEEDED,
  );
});
