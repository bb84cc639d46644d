import fc from "fast-check";
import { expect, it } from "vitest";
import { changeBlock, changesBetween, followChanges } from "../../../../src/check/model/prompt/changes.js";
import { PromptSource } from "../../../../src/check/model/prompt/source.js";

function changesOf(before: string[], after: string[]) {
  const source = new PromptSource({ path: "a.ts", text: after.map((line) => `${line}\n`).join("") });
  return changesBetween(new Map([["a.ts", before]]), new Map([["a.ts", source]]));
}

it("names the new lines and shows the removed ones", () => {
  expect(changesOf([..."abcdefg"], [..."aXcefYZg"]).map(changeBlock)).toEqual([
    {
      label: 'change to "a.ts"',
      body: "Line 2 is new, in place of:\n-b\n1 line removed after line 3:\n-d\nLines 6 to 7 are new.",
    },
  ]);
});

it("follows exactly the lines that a change keeps, to the same text", () => {
  const lines = fc.array(fc.constantFrom(..."abcde"), { maxLength: 20 });
  const property = fc.property(lines, lines, (before, after) => {
    const changes = changesOf(before, after);
    const followed = before.flatMap(
      (quote, at) => followChanges({ path: "a.ts", line: at + 1, quote, note: "" }, changes) ?? [],
    );
    const removed = changes.flatMap(({ hunks }) => hunks.flatMap((hunk) => hunk.removed));
    expect(followed.map(({ line }) => after[(line ?? 0) - 1])).toEqual(followed.map(({ quote }) => quote));
    expect(followed.length + removed.length).toBe(before.length);
  });
  fc.assert(property, { seed: 12 });
});
