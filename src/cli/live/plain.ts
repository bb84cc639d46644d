import { count } from "../../base/words.js";
import type { Progress } from "../../report/progress.js";
import { tell } from "../output.js";

const FIRST_PAUSE_MS = 30_000;

/** For a log: a line at the start, then at pauses that double, so that an hour's run takes seven lines. */
export function plainProgress(): (progress: Progress) => void {
  let due: number | undefined;
  let pause = FIRST_PAUSE_MS;
  return ({ invariants, requests }) => {
    if (due !== undefined && Date.now() < due) return;
    const start = `Asking a model about ${count(invariants.length, "invariant")}.`;
    tell(due === undefined ? start : `${requests.done} of ${count(requests.total, "request")} answered.`);
    due = Date.now() + pause;
    pause *= 2;
  };
}
