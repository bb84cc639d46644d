import { expect, test } from "vitest";
import { renderText } from "../../src/reporters/text/text.js";
import { failed, finding, passed, reportOf, skipped, undecided } from "./reports.js";

const times = <T>(length: number, make: (index: number) => T) => Array.from({ length }, (_, index) => make(index));
const linesWith = (text: string, words: RegExp) => text.split("\n").filter((line) => words.test(line));

test("a long list of findings is cut, with a count and the way to see all", () => {
  const findings = times(25, (index) => finding({ path: `src/${index % 3}.ts`, line: index + 1 }));
  const report = reportOf([failed("A", findings)]);
  const listed = (view: object) => linesWith(renderText(report, view), /^ {2}src\//).length;
  expect({ brief: listed({ brief: true }), verbose: listed({ brief: true, verbose: true }), file: listed({}) }).toEqual(
    {
      brief: 10,
      verbose: 25,
      file: 25,
    },
  );
  expect(renderText(report, { brief: true })).toContain("And 15 more findings in 3 files. To see all, add --verbose.");
});

test.each([5, 6, 40])("%i warnings take five lines", (amount) => {
  const report = reportOf([passed("A", { warnings: times(amount, (index) => `Warning ${index}.`) })]);
  expect(linesWith(renderText(report, { brief: true }), /warning/i)).toHaveLength(5);
});

const MIXED = reportOf([failed("BAD"), undecided("OPEN"), passed("GOOD", { warnings: ["Tidy up."] }), skipped("LEFT")]);

test("failures come last, and --quiet leaves only them and the verdict", () => {
  const marks = (view: object) =>
    linesWith(renderText(MIXED, view), /^\S/).map((line) => line.split(/\s+/, 2).join(" "));
  expect(marks({})).toEqual(["Invariants of", "✓ GOOD", "! Warning:", "- Skipped", "? OPEN", "✗ BAD", "✗ Failed."]);
  expect(marks({ quiet: true })).toEqual(["? OPEN", "✗ BAD", "✗ Failed."]);
});

test("a doubt with no effect is shown only under --verbose, once for its cause", () => {
  const doubts = times(2, (index) => ({
    cause: "missing" as const,
    decisive: false,
    message: "An import leads to no file",
    remedy: "Correct it.",
    path: "a.ts",
    line: index + 1,
  }));
  const shown = (view: object) => linesWith(renderText(reportOf([passed("A", { doubts })]), view), /no file/);
  expect({ plain: shown({}), verbose: shown({ verbose: true }) }).toEqual({
    plain: [],
    verbose: ["  Doubt with no effect here: An import leads to no file: a.ts:1, a.ts:2. Correct it."],
  });
});
