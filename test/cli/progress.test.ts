import { renderToString } from "ink";
import { createElement } from "react";
import { afterEach, expect, test, vi } from "vitest";
import { LiveView } from "../../src/cli/live/components.js";
import { frameOf, heightOf } from "../../src/cli/live/frame.js";
import { plainProgress } from "../../src/cli/live/plain.js";
import type { Progress } from "../../src/core/report/progress.js";

function progressOf(...states: Progress["invariants"][number]["state"][]): Progress {
  return {
    invariants: states.map((state, index) => ({ id: `RULE-${index + 1}`, state })),
    requests: { done: 3, total: 8 },
    usage: { requests: 3, input_tokens: 12_000, output_tokens: 345 },
  };
}

function liveLines(progress: Progress, elapsedMs: number, screen: { columns: number; rows: number; colour: boolean }) {
  const frame = frameOf(progress, elapsedMs, screen.rows);
  const lines = renderToString(createElement(LiveView, { frame, elapsedMs, ...screen }), screen).split("\n");
  expect(lines).toHaveLength(heightOf(frame));
  return lines;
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

test("a row tells whether its requests are queued, under way or answered", () => {
  const progress = progressOf("reading", "reading", "reading");
  progress.usage.cost_usd = 0.031;
  progress.requestsById = {
    "RULE-1": { total: 5, active: 1, done: 2 },
    "RULE-2": { total: 1, active: 0, done: 0 },
    "RULE-3": { total: 2, active: 0, done: 2 },
  };
  expect(liveLines(progress, 0, { columns: 80, rows: 24, colour: false })).toEqual([
    "⠋ RULE-1  reading (2/5 requests)",
    "· RULE-2  queued",
    "· RULE-3  answered",
    "  0:00 · 3/8 requests · 0/3 done · 12,345 tokens · $0.031",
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
