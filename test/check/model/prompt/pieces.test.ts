import fc from "fast-check";
import { expect, it } from "vitest";
import {
  cutIntoPieces,
  digestOfExcerpt,
  packIntoParts,
  shownLines,
  weightOfExcerpt,
} from "../../../../src/check/model/prompt/excerpt.js";
import { listFiles } from "../../../../src/check/model/prompt/listing.js";
import { PromptSource } from "../../../../src/check/model/prompt/source.js";
import { functions } from "../../../support/code.js";

const piecesOf = (text: string, limit = 2000) => cutIntoPieces(new PromptSource({ path: "a.ts", text }), limit);

it("puts every line in exactly one piece, and every piece in exactly one part", () => {
  const line = fc.stringMatching(/^ {0,4}[a-c{}]{0,30}$/);
  fc.assert(
    fc.property(fc.array(line, { maxLength: 300, size: "max" }), fc.integer({ min: 100, max: 900 }), (lines, limit) => {
      const pieces = piecesOf(lines.map((one) => `${one}\n`).join(""), limit);
      expect(pieces.flatMap(({ source, from, to }) => source.lines.slice(from, to))).toEqual(lines);
      const parts = packIntoParts(pieces, 3000);
      expect(parts.flat()).toEqual(pieces);
      for (const part of parts) expect(part.map(weightOfExcerpt).reduce((a, b) => a + b)).toBeLessThanOrEqual(3000);
    }),
    { seed: 1, numRuns: 60 },
  );
});

it("leaves the pieces away from an edit as they were", () => {
  const lines = functions("f", 400).split("\n");
  const before = new Set(piecesOf(lines.join("\n")).map(digestOfExcerpt));
  fc.assert(
    fc.property(fc.nat(lines.length - 1), (at) => {
      const changed = piecesOf(lines.toSpliced(at, 0, "  edited();").join("\n")).filter(
        (piece) => !before.has(digestOfExcerpt(piece)),
      );
      expect(changed.reduce((total, { from, to }) => total + to - from, 0)).toBeLessThan(lines.length / 10);
    }),
    { seed: 1, numRuns: 40 },
  );
});

it("packs pieces into few parts", () => {
  const pieces = piecesOf(functions("f", 2000), 500);
  const fewest = pieces.map(weightOfExcerpt).reduce((a, b) => a + b) / 20_000;
  expect(packIntoParts(pieces, 20_000).length).toBeLessThan(fewest * 1.25);
});

it("keeps a function in one piece though it is over the target, and a small file too", () => {
  const long = `function long() {\n${"  step();\n\n".repeat(60)}}\n\n`;
  const cut = (text: string) => cutIntoPieces(new PromptSource({ path: "a.ts", text }), 2000, 300);
  expect(cut(long + functions("f", 30))[0]).toMatchObject({ from: 0, to: 123 });
  expect(cut(functions("f", 10))).toHaveLength(1);
});

it("cuts between functions, not inside them", () => {
  const firstLines = piecesOf(functions("f", 200)).map(({ source, from }) => source.lines[from]);
  expect(firstLines.length).toBeGreaterThan(5);
  for (const line of firstLines) expect(line).toMatch(/^export function/);
});

it("shows what a piece is nested in, even after unindented text in a string", () => {
  const body = functions("f", 100).replace(/^(?=.)/gm, "    ");
  const text = `fn real() {}\n\n#[cfg(test)]\nmod tests {\n    const TOML: &str = r#"\n[table]\nkey = 1\n"#;\n\n${body}}\n`;
  const piece = piecesOf(text).at(-2);
  expect(piece && shownLines(piece).slice(0, 2)).toEqual([2, 3]);
});

it("cuts a file of identical lines evenly", () => {
  expect(piecesOf("same\n".repeat(50_000)).length).toBeLessThan(600);
});

it("counts the files of deep folders when their names do not fit", () => {
  const paths = ["top.ts", ...Array.from({ length: 500 }, (_, index) => `src/deep/f${index}.ts`)];
  expect(listFiles(paths, [], 200)).toEqual(['"./": "top.ts"', '"src/deep/": 500 files, not listed']);
});
