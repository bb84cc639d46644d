import type { Progress } from "../../core/report/progress.js";
import { count } from "../../util/text.js";
import { printToStderr } from "../output.js";

const FIRST_PAUSE_MS = 30_000;

/** For a log: a line at the start, then at pauses that double, so that an hour's run takes seven lines. */
export function plainProgress(): (progress: Progress) => void {
  let due: number | undefined;
  let pause = FIRST_PAUSE_MS;
  return ({ invariants, requests }) => {
    if (due !== undefined && Date.now() < due) return;
    const start = `Asking a model about ${count(invariants.length, "invariant")}.`;
    printToStderr(due === undefined ? start : `${requests.done} of ${count(requests.total, "request")} answered.`);
    due = Date.now() + pause;
    pause *= 2;
  };
}
