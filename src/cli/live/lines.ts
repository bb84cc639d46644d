import type { ResultStatus } from "../../core/report/outcome.js";
import type { Progress } from "../../core/report/progress.js";
import { keepStart, padTo, widthOf } from "../../reporters/text/columns.js";
import { createTextStyle, visible } from "../../reporters/text/style.js";
import { count, formatNumber } from "../../util/text.js";

export interface Screen {
  columns: number;
  rows: number;
  colour: boolean;
}

type State = Progress["invariants"][number]["state"];

export const FRAME_MS = 100;
const SPINNER = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏";
const MOST_LISTED = 12;

/**
 * `rank` decides which invariants are listed when rows run out. A grade is not final: a baseline or a severity may
 * change it.
 */
const STATES: Record<State, { rank: number; label: string; status?: ResultStatus }> = {
  fail: { rank: 0, label: "has findings", status: "failed" },
  error: { rank: 1, label: "undecided", status: "undecided" },
  deciding: { rank: 2, label: "deciding" },
  reading: { rank: 3, label: "reading" },
  pass: { rank: 4, label: "passed", status: "passed" },
  skipped: { rank: 5, label: "skipped", status: "skipped" },
};

/** One frame of the live view. It is always shorter than the screen, since what scrolls off cannot be erased. */
export function liveLines({ invariants, requests, usage }: Progress, elapsedMs: number, screen: Screen): string[] {
  const style = createTextStyle(screen);
  const spinner = style.place(SPINNER.charAt(Math.floor(elapsedMs / FRAME_MS) % SPINNER.length));
  const fit = (text: string) => keepStart(text, Math.max(1, screen.columns - 3));
  const room = Math.max(0, Math.min(MOST_LISTED, screen.rows - 3));
  const kept = new Set(
    invariants
      .toSorted((a, b) => STATES[a.state].rank - STATES[b.state].rank)
      .slice(0, invariants.length > room ? Math.max(0, room - 1) : room),
  );
  const listed = invariants.filter((invariant) => kept.has(invariant));
  const idWidth = Math.max(0, ...listed.map(({ id }) => widthOf(visible(id))));
  const rows = listed.map(({ id, state }) => {
    const { label, status } = STATES[state];
    return `${status ? style.mark(status) : spinner} ${fit(`${padTo(visible(id), idWidth)}  ${label}`)}`;
  });
  if (room > 0 && kept.size < invariants.length)
    rows.push(`  ${style.dim(fit(`and ${invariants.length - kept.size} more`))}`);
  const tokens = usage.input_tokens + usage.output_tokens;
  const totals = [
    clock(elapsedMs),
    `${requests.done}/${count(requests.total, "request")}`,
    `${invariants.filter(({ state }) => STATES[state].status).length}/${invariants.length} done`,
    ...(tokens > 0 ? [`${formatNumber(tokens)} tokens`] : []),
  ];
  return [...rows, `${rows.length > 0 ? " " : spinner} ${style.dim(fit(totals.join(" · ")))}`];
}

function clock(ms: number): string {
  const seconds = Math.floor(ms / 1000);
  return `${Math.floor(seconds / 60)}:${String(seconds % 60).padStart(2, "0")}`;
}
