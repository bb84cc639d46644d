import fc from "fast-check";
import { expect, test } from "vitest";
import { pairFingerprints } from "../../../src/check/suppress/fingerprint.js";

const copiesAt = (lines: readonly number[]) => lines.map((line) => ({ path: "a.ts", text: "f()", line }));

test("each old copy of a line takes the nearest finding that is left", () => {
  const lines = fc.array(fc.integer({ min: 1, max: 12 }));
  const property = fc.property(lines, lines, (unsorted, before) => {
    const [current, old] = [copiesAt(unsorted.toSorted((a, b) => a - b)), copiesAt(before)];
    const expected: unknown[] = current.map(() => undefined);
    for (const entry of old) {
      const [nearest] = [...current.entries()]
        .filter(([index]) => !expected[index])
        .sort(([, a], [, b]) => Math.abs(a.line - entry.line) - Math.abs(b.line - entry.line));
      if (nearest) expected[nearest[0]] = entry;
    }
    expect(pairFingerprints(current, old)).toEqual(expected);
  });
  fc.assert(property, { seed: 1 });
});

test("pairs tens of thousands of copies, on one line and on many", () => {
  const copies = copiesAt(Array.from({ length: 30_000 }, (_, index) => Math.max(1, index - 15_000)));
  expect(pairFingerprints(copies, copies.slice(1)).filter((entry) => !entry)).toHaveLength(1);
});
