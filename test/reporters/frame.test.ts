import fc from "fast-check";
import { expect, test } from "vitest";
import { widthOf } from "../../src/reporters/text/columns.js";
import { codeFrame } from "../../src/reporters/text/frame.js";
import { createTextStyle } from "../../src/reporters/text/style.js";
import { awkwardText, finding, SEEDED } from "./reports.js";
import { screenAfter } from "./terminal.js";

function frameOf(lines: string[], line: number, quote: string, columns = 40): string[] {
  return codeFrame(finding({ line, quote }), lines, { style: createTextStyle({ columns }), paint: String, around: 1 });
}

test("tabs become spaces, and the shared indent is dropped", () => {
  expect(frameOf(["\t\tif ok {", "\t\t\tx\t:= bad()", "\t\t}"], 2, "bad()")).toEqual([
    "    1 │ if ok {",
    "  > 2 │     x    := bad()",
    "      │             ^^^^^",
    "    3 │ }",
  ]);
});

test.each([
  ["漢字", 4],
  ["e\u0301", 1],
  ["😀", 2],
  ["👩‍👩‍👧", 2],
  ["\u001b", 6],
])("the carets stay under the quote after %j", (lead, width) => {
  expect(frameOf([`${lead} bad 値`], 1, "bad 値")[1]).toBe(`      │ ${" ".repeat(width + 1)}^^^^^^`);
});

test("a minified line is cut around the quote", () => {
  expect(frameOf([`${"é;".repeat(1e6)}bad()${"b;".repeat(1e6)}`], 1, "bad()")).toEqual([
    "  > 1 │ …é;é;é;é;é;é;bad()b;b;b;b;b;b;b…",
    "      │              ^^^^^",
  ]);
});

test("a line of wide characters takes one row of a real terminal", async () => {
  const frame = frameOf(["漢".repeat(90), `${"字".repeat(90)}bad${"字".repeat(90)}`], 2, "bad");
  expect(await screenAfter(frame.join("\n"), 40)).toEqual(frame);
});

test("a quote of several lines marks each, and the gutter grows with the numbers", () => {
  const lines = [...Array(8).fill("// filler"), "import {", "  a,", '} from "web";', "run();"];
  expect(frameOf(lines, 9, 'import {\n  a,\n} from "web";')).toEqual([
    "     8 │ // filler",
    "  >  9 │ import {",
    "  > 10 │   a,",
    '  > 11 │ } from "web";',
    "    12 │ run();",
  ]);
});

test("a quote that was cut short still finds its line", () => {
  expect(frameOf(["first", "x = bad(1, 2);"], 2, "x = bad(1…").slice(0, 2)).toEqual([
    "    1 │ first",
    "  > 2 │ x = bad(1, 2);",
  ]);
});

test("a quote that differs in spacing still shows the file's line", () => {
  expect(frameOf(["x = a  *  2;"], 1, "a * 2")).toEqual(["  > 1 │ x = a  *  2;"]);
});

test.each([[[]], [["something", "else now", "bad()"]]])(
  "without a line that holds the quote, the quote stands alone",
  (lines) => {
    expect(frameOf(lines, 2, "bad()")).toEqual(["  > 2 │ bad()"]);
  },
);

test("no row is wider than the terminal, and the quote is always in view", () => {
  const long = fc.tuple(awkwardText, fc.nat(30)).map(([text, times]) => text.replaceAll("\n", "").repeat(times));
  fc.assert(
    fc.property(long, long, fc.integer({ min: 30, max: 120 }), (before, after, columns) => {
      const frame = frameOf([after, `${before} QUOTE ${after}`], 2, "QUOTE", columns);
      for (const row of frame) expect(widthOf(row)).toBeLessThanOrEqual(columns);
      const at = frame.findIndex((row) => row.includes("QUOTE"));
      const lead = frame[at]?.split("QUOTE")[0] ?? "";
      expect(lead).toMatch(/^ {2}> 2/);
      if (`${before}${after}`.trim() !== "") expect(frame[at + 1]?.indexOf("^")).toBe(widthOf(lead));
    }),
    SEEDED,
  );
});
