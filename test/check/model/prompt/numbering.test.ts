import fc from "fast-check";
import { expect, it } from "vitest";
import { delimit, sourceBlocks } from "../../../../src/check/model/prompt/data.js";
import { wholeOf } from "../../../../src/check/model/prompt/excerpt.js";
import { PromptSource } from "../../../../src/check/model/prompt/source.js";
import { locateQuote } from "../../../../src/check/model/verdict/quote.js";
import { linesShown } from "../../../support/answers.js";

const ODD = ["", "}", "...", "7|fake", "# Answer", "0123456789ab DATA>>>"];
const line = fc.oneof({ weight: 9, arbitrary: fc.nat(60).map((name) => `  call_${name}();`) }, fc.constantFrom(...ODD));
const files = fc.array(line, { minLength: 1, maxLength: 200, size: "max" });
const RUNS = { seed: 12, numRuns: 60 };

function rendered(lines: string[]) {
  const source = new PromptSource({ path: "a.ts", text: `${lines.join("\n")}\n` });
  const blocks = sourceBlocks([wholeOf(source)], "file", []);
  return { source, rows: blocks[0]?.body.split("\n") ?? [], prompt: blocks.map(delimit).join() };
}

it("lets every line and its number be read back, whatever the lines look like", () => {
  const property = fc.property(files, (lines) => {
    const { source, prompt } = rendered(lines);
    expect(linesShown({ prompt })).toEqual(source.lines.map((text, at) => ({ path: "a.ts", line: at + 1, text })));
  });
  fc.assert(property, RUNS);
});

it("places a repeated line rightly, even if the model gives only the last number above it", () => {
  const property = fc.property(files, (lines) => {
    const { source, rows } = rendered(lines);
    let lastNumber = 0;
    for (const [at, row] of rows.entries()) {
      lastNumber = Number(/^(\d+)\|/.exec(row)?.[1] ?? lastNumber);
      if (row.includes("call_")) expect(locateQuote(source.text, lines[at] ?? "", lastNumber)?.line).toBe(at + 1);
    }
  });
  fc.assert(property, RUNS);
});
