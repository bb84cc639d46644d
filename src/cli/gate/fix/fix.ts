import type { ResultStatus } from "../../../core/report/outcome.js";
import { discardFix, fix, fixRootOf, planFix, resumeFix } from "../../../gate/fix/fix.js";
import type { FixOptions } from "../../../gate/fix/options.js";
import { type FixRun, listRuns } from "../../../gate/fix/record.js";
import { UserError } from "../../../util/errors.js";
import { count, printable, shorten } from "../../../util/text.js";
import { print, printJson, printToStderr } from "../../output.js";
import { printLine, printRows, safeLine } from "../merge/rows.js";

interface Flags extends FixOptions {
  list?: boolean;
  resume?: string | true;
  discard?: string;
  dryRun?: boolean;
  answers?: string;
  verbose?: boolean;
  format: "text" | "json";
}

const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const ROW_STATUSES: Record<FixRun["state"], ResultStatus> = {
  done: "passed",
  failed: "failed",
  stopped: "warning",
  running: "skipped",
};
const GOAL_DESCRIPTIONS = { commit: "commit", pr: "open a pull request", merge: "merge it through a pull request" };

export async function runFix({ dryRun, ...flags }: Flags): Promise<void> {
  if (flags.answers !== undefined)
    throw new UserError("invariants fix does not support --answers. Choose a model with --backend.");
  if (flags.list) return printRuns(flags);
  if (flags.discard !== undefined) return printLine(`Discarded run ${(await discardFix(flags.discard, flags)).id}.`);
  if (dryRun) return printPlan(flags);

  const run = await interruptibly((signal) => {
    const { resume, verbose } = flags;
    const onStep = (text: string) => printToStderr(safeLine(text));
    const options = {
      ...flags,
      signal,
      warn: printToStderr,
      onStep,
      ...(verbose && { log: printToStderr, onOutput: byLine(printToStderr) }),
    };
    return resume === undefined ? fix(options) : resumeFix(resume === true ? undefined : resume, options);
  });
  process.exitCode = !run || run.state === "done" ? 0 : run.state === "failed" ? 1 : 2;
  if (flags.format === "json") return printJson({ version: 1, run });
  printLine(run?.steps.at(-1)?.text ?? "Nothing to fix.");
  if (run && run.state !== "done") {
    const more = run.used >= run.attempts ? ` --attempts ${run.attempts + 2}` : "";
    printLine(
      `To resume: invariants fix --resume ${run.id}${more}, with the same --agent${run.tested ? " and --verify" : ""}.`,
    );
  }
}

/** The first signal stops the agent and lets the run record that. A second one ends the process. */
async function interruptibly<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const stop = new AbortController();
  const removeHandlers = () => {
    for (const name of SIGNALS) process.off(name, onSignal);
  };
  const onSignal = () => {
    stop.abort(new UserError("Interrupted."));
    // Later, so that the exit handlers of this same signal still see that it is being handled.
    setImmediate(removeHandlers);
  };
  for (const name of SIGNALS) process.on(name, onSignal);
  return work(stop.signal).finally(removeHandlers);
}

/** Whole lines only, since a key that is split in two would not be hidden. */
function byLine(show: (line: string) => void): (text: string) => void {
  let unfinished = "";
  return (text) => {
    const lines = (unfinished + text).split(/\r?\n/);
    unfinished = lines.pop() ?? "";
    for (const line of lines) show(`  | ${line}`);
  };
}

async function printPlan(flags: Flags): Promise<void> {
  const plan = await planFix(flags);
  if (flags.format === "json") return printJson({ version: 1, run: plan?.run ?? null, prompt: plan?.prompt ?? null });
  if (!plan) return printLine("Nothing to fix.");
  const { attempts, branch, goal } = plan.run;
  print(printable(plan.prompt));
  printToStderr(
    `Would give the agent this task, up to ${count(attempts, "time")}, on ${branch}, and ${GOAL_DESCRIPTIONS[goal]}. Nothing was changed.`,
  );
}

async function printRuns(flags: Flags): Promise<void> {
  const { runs, unreadable } = await listRuns(await fixRootOf(flags));
  for (const problem of unreadable) printToStderr(problem);
  if (flags.format === "json") return printJson({ version: 1, runs });
  if (runs.length === 0) return printLine("This clone has no fix runs.");
  printRows(
    runs.map(({ id, state, steps, used, attempts, branch, pull }) => ({
      status: ROW_STATUSES[state],
      label: id,
      text: [
        state,
        `${steps[0]?.at.slice(0, 16).replace("T", " ")} UTC`,
        `${used} of ${attempts} attempts`,
        pull?.url ?? branch,
      ].join(" · "),
      more: [shorten(steps.at(-1)?.text ?? "", 200)],
    })),
  );
}
