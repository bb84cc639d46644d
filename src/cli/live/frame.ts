import type { ResultStatus } from "../../core/report/outcome.js";
import type { Progress, RequestCounts } from "../../core/report/progress.js";
import { formatCost } from "../../core/report/usage.js";
import { count, formatNumber } from "../../util/text.js";

type State = Progress["invariants"][number]["state"];

export interface Row {
  id: string;
  label: string;
  /** A status once it is known. Until then, whether a request about the invariant is under way. */
  mark: ResultStatus | "active" | "idle";
}

/** What the live view shows at one moment. */
export interface Frame {
  rows: Row[];
  /** The number of invariants that there was no room for, when there is room to say so. */
  unlisted: number;
  totals: string;
}

const MOST_LISTED = 12;
/** A grade is not final: a baseline or a severity may change it. */
const GRADES: Partial<Record<State, Omit<Row, "id">>> = {
  fail: { label: "has findings", mark: "failed" },
  error: { label: "undecided", mark: "undecided" },
  pass: { label: "passed", mark: "passed" },
  skipped: { label: "skipped", mark: "skipped" },
};
/** Which rows are listed first when there is no room for all. */
const PRIORITY: Row["mark"][] = ["failed", "undecided", "active", "idle", "passed", "skipped"];

/** The frame is always shorter than the screen, since what scrolls off cannot be erased. */
export function frameOf(progress: Progress, elapsedMs: number, screenRows: number): Frame {
  const { invariants, requests, requestsById = {}, usage } = progress;
  const all = invariants.map(({ id, state }) => ({ id, ...(GRADES[state] ?? activityOf(state, requestsById[id])) }));
  const room = Math.max(0, Math.min(MOST_LISTED, screenRows - 3));
  const kept = new Set(
    all
      .toSorted((a, b) => PRIORITY.indexOf(a.mark) - PRIORITY.indexOf(b.mark))
      .slice(0, all.length > room ? Math.max(0, room - 1) : room),
  );
  const tokens = usage.input_tokens + usage.output_tokens;
  const totals = [
    clock(elapsedMs),
    `${requests.done}/${count(requests.total, "request")}`,
    `${invariants.filter(({ state }) => GRADES[state]).length}/${invariants.length} done`,
    ...(tokens > 0 ? [`${formatNumber(tokens)} tokens`] : []),
    ...(usage.cost_usd ? [formatCost(usage.cost_usd)] : []),
  ];
  return {
    rows: all.filter((row) => kept.has(row)),
    unlisted: room > 0 ? all.length - kept.size : 0,
    totals: totals.join(" · "),
  };
}

export function heightOf({ rows, unlisted }: Frame): number {
  return rows.length + (unlisted > 0 ? 1 : 0) + 1;
}

function activityOf(state: State, counts: RequestCounts | undefined): Omit<Row, "id"> {
  if (!counts) return { label: state, mark: "active" };
  const { total, active, done } = counts;
  // Its own answers are in, and its next step is shared with other invariants.
  if (done === total) return { label: "answered", mark: "idle" };
  const share = total > 1 ? ` (${done}/${total} requests)` : "";
  return active > 0 ? { label: state + share, mark: "active" } : { label: `queued${share}`, mark: "idle" };
}

function clock(ms: number): string {
  const seconds = Math.floor(ms / 1000);
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
}
