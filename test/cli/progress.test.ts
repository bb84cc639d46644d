import { afterEach, expect, test, vi } from "vitest";
import { liveLines } from "../../src/cli/live/lines.js";
import { plainProgress } from "../../src/cli/live/plain.js";
import type { Progress } from "../../src/core/report/progress.js";

function progressOf(...states: Progress["invariants"][number]["state"][]): Progress {
  return {
    invariants: states.map((state, index) => ({ id: `RULE-${index + 1}`, state })),
    requests: { done: 3, total: 8 },
    usage: { requests: 3, input_tokens: 12_000, output_tokens: 345 },
  };
}

afterEach(() => {
  vi.restoreAllMocks();
  vi.useRealTimers();
});

test("a frame shows each invariant, then the time, the requests and the tokens", () => {
  const progress = progressOf("pass", "reading", "error", "fail");
  expect(liveLines(progress, 65_000, { columns: 80, rows: 24, colour: false })).toEqual([
    "✓ RULE-1  passed",
    "⠋ RULE-2  reading",
    "? RULE-3  undecided",
    "✗ RULE-4  has findings",
    "  1:05 · 3/8 requests · 3/4 done · 12,345 tokens",
  ]);
});

const MANY = progressOf(...Array(200).fill("pass"), "deciding", "fail");

test("when rows are short, they go to what failed and what is under way", () => {
  expect(liveLines(MANY, 0, { columns: 80, rows: 6, colour: false }).slice(0, -1)).toEqual([
    "⠋ RULE-201  deciding",
    "✗ RULE-202  has findings",
    "  and 200 more",
  ]);
});

test.each([
  [10, 2],
  [20, 4],
  [200, 60],
])("a frame is smaller than a screen of %i by %i", (columns, rows) => {
  const lines = liveLines(MANY, 0, { columns, rows, colour: false });
  expect(lines.length).toBeLessThan(rows);
  for (const line of lines) expect(line.length).toBeLessThan(columns);
});

test("an hour of updates is a few lines in a log", () => {
  vi.useFakeTimers();
  const write = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  const update = plainProgress();
  for (let second = 0; second < 3600; second++) {
    update(progressOf("reading", "reading"));
    vi.advanceTimersByTime(1000);
  }
  expect(write.mock.calls.flat()).toEqual([
    "Asking a model about 2 invariants.\n",
    ...Array(6).fill("3 of 8 requests answered.\n"),
  ]);
});
