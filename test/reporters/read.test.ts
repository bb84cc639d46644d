import { truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readReport } from "../../src/core/report/read.js";
import { renderJson } from "../../src/reporters/json.js";
import { UserError } from "../../src/util/errors.js";
import { scratchFolder } from "../support/repo.js";
import { EVERYTHING, failed, finding, passed, reportOf, skipped } from "./reports.js";

function saved(content: string | Buffer): string {
  const file = join(scratchFolder(), "report.json");
  writeFileSync(file, content);
  return file;
}

const JSON_TEXT = renderJson(EVERYTHING);

test.each([
  ["as it was written", JSON_TEXT],
  ["with a byte-order mark and CRLF", `\uFEFF${JSON_TEXT.replaceAll("\n", "\r\n")}`],
  ["in UTF-16, as PowerShell redirects it", Buffer.from(`\uFEFF${JSON_TEXT}`, "utf16le")],
])("a report opens %s", (_, content) => {
  expect(readReport(saved(content))).toEqual(EVERYTHING);
});

test("a report of another version opens, with no statement and with keys that are unknown here", () => {
  const result = { ...passed("A"), statement: undefined, mood: "calm" };
  const { results } = readReport(saved(JSON.stringify({ ...reportOf([]), results: [result], extra: 1 })));
  expect(results).toEqual([{ ...result, statement: "" }]);
});

test.each([
  ["", "the file is empty"],
  ['{\n"version": 1,\n}', "report.json:3: this is not JSON"],
  ["null", "not the JSON report of a check"],
  ['{"version": "2.1.0", "runs": []}', "not the JSON report of a check"],
  [{ ...EVERYTHING, version: 2 }, "version must be 1"],
  [{ ...EVERYTHING, usage: undefined }, 'the report has no "usage"'],
  [reportOf([]), "results is empty"],
  [{ ...EVERYTHING, results: [{ ...passed("A"), grade: "ok" }] }, 'results[0].grade must be "pass" or "fail"'],
  [reportOf([failed("A", [finding({ line: 0 })])]), "results[0].findings[0].line must be >= 1"],
  [reportOf([passed("A", { findings: [finding()] })]), "A passes, yet has findings"],
  [reportOf([skipped("A", { findings: [finding()] })]), "A is skipped, yet has findings"],
  [reportOf([failed("A", [])]), "A fails, yet has no findings"],
  [reportOf([passed("A", { incomplete: "cut off" })]), "A passes, yet is marked incomplete"],
  [reportOf([passed("A", { skipped_because: "unchanged" })]), "A passes, yet is marked as skipped"],
  [reportOf([passed("A", { decided_by: null })]), "A passes, yet nothing decided it"],
  [reportOf([failed("A"), passed("A")]), "A is listed more than once"],
])("a bad report is refused (%#)", (content, problem) => {
  const read = () => readReport(saved(typeof content === "string" ? content : JSON.stringify(content)));
  expect(read).toThrow(UserError);
  expect(read).toThrow(problem);
  expect(read).toThrow("--json-out");
});

test("a file past the limit is refused unread", () => {
  const file = saved("");
  truncateSync(file, 200e6);
  expect(() => readReport(file)).toThrow(/200\.0 MB and the limit is/);
});
