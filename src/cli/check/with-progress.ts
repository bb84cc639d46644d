import { join } from "node:path";
import type { CheckOptions } from "../../check/options.js";
import type { Session } from "../../check/session.js";
import type { Usage } from "../../core/report/report.js";
import { describeUsage } from "../../reporters/describe.js";
import { count } from "../../util/text.js";
import { showProgress } from "../live/progress.js";
import { printToStderr } from "../output.js";

/** Runs work that may wait for a model: with the live view, or with a log under `--verbose`. */
export async function withProgress<T>(
  { verbose, quiet }: { verbose?: boolean; quiet?: boolean },
  work: (listeners: Pick<CheckOptions, "onProgress" | "log">) => Promise<T>,
): Promise<T> {
  if (verbose) return work({ log: printToStderr });
  if (quiet) return work({});
  const display = showProgress();
  try {
    return await work({ onProgress: display.update });
  } finally {
    await display.stop();
  }
}

/** For a command that prints no report. It prints nothing when the model's price is not known. */
export function printCost(usage: Usage | undefined): void {
  if (usage?.cost_usd !== undefined) printToStderr(`${describeUsage(usage)}.`);
}

/** Warns about results that were not cached, and about requests that still need an answer. */
export function printSessionWarnings({ disk, answerFolder }: Session): void {
  if (disk?.writeError) printToStderr(`Warning: results were not cached. ${disk.writeError}`);
  if (answerFolder && answerFolder.pending.size > 0) {
    printToStderr(
      `${count(answerFolder.pending.size, "request")} to answer: see ${join(answerFolder.folder, "pending.md")}. Then run this again.`,
    );
  }
}
