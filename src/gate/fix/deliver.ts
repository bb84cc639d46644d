import { stripVTControlCharacters } from "node:util";
import { shortId } from "../../adapters/forges/approval.js";
import type { Ci } from "../../adapters/forges/ci.js";
import type { Clone } from "../merge/clone.js";
import { describeUnmet, exitCodeOfConditions } from "../merge/conditions.js";
import { mergePull } from "../merge/merge.js";
import { type WaitResult, waitFor } from "../merge/wait.js";
import type { FixContext } from "./attempt.js";
import { tailOf } from "./command.js";
import type { TestFailure } from "./messages.js";
import type { FixRun } from "./record.js";

const DEFAULT_GRACE = 30;

export interface FixOutcome {
  state: Exclude<FixRun["state"], "running">;
  text: string;
}

/** Sees a published commit through CI and, if asked, the merge. Gives CI's failures when the agent should go on. */
export async function deliver(bench: FixContext, clone: Clone, number: number): Promise<FixOutcome | TestFailure[]> {
  const { run, journal, options } = bench;
  const { reviewer, interval, signal, style, retryDelayMs } = options;
  const head = run.work;
  // A force-push wipes the trace of earlier CI, and a repository that had CI a minute ago still has it.
  const requireCi = () => options.requireCi || run.saw_ci;
  const noteCi = ({ ci }: WaitResult["readiness"]) => {
    if (ci && ci.checks.length > 0 && !run.saw_ci) journal.save({ saw_ci: true });
  };

  for (const ciOnly of run.goal === "merge" ? [true, false] : [true]) {
    const { readiness, stopReason } = await waitFor(clone, number, {
      ...{ head, ciOnly, reviewer, interval, signal, timeout: options.waitTimeout, requireCi: requireCi() },
      grace: options.grace ?? DEFAULT_GRACE,
      // Results for an earlier attempt are stale by design, and no reason to give up.
      waitsOnStale: true,
      onPoll: noteCi,
      onWait: options.onStep,
    });
    const { pull, ci, conditions } = readiness;
    noteCi(readiness);
    if (ci?.state === "failed" && pull.head === head) {
      journal.note("ci", `CI on ${shortId(head)} ${ci.reason}.`);
      return failuresOf(clone, ci);
    }
    const code = exitCodeOfConditions(conditions);
    const why = describeUnmet(conditions) || "no CI has reported";
    if (stopReason === "timed out") return { state: "stopped", text: `Time ran out on #${number}: ${why}.` };
    if (code !== 0) return { state: code === 1 ? "failed" : "stopped", text: `#${number} cannot go on: ${why}.` };
    if (pull.state === "merged") return { state: "done", text: `#${number} is already merged.` };
    journal.note(ciOnly ? "ci" : "review", `#${number}: ${conditions.at(-1)?.reason}.`);
  }
  if (run.goal !== "merge") return { state: "done", text: `#${number} is ready for review: ${run.pull?.url}` };

  const order = { head, reviewer, style, retryDelayMs, requireCi: requireCi(), deleteBranch: true };
  const { outcome, message, readiness } = await mergePull(clone, number, order);
  if (outcome === "merged" || outcome === "already merged")
    return { state: "done", text: [message, ...readiness.notes].join(" ") };
  const state = outcome === "not ready" && exitCodeOfConditions(readiness.conditions) === 2 ? "stopped" : "failed";
  return { state, text: `${message} ${describeUnmet(readiness.conditions)}`.trim() };
}

async function failuresOf({ forge }: Clone, ci: Ci): Promise<TestFailure[]> {
  const logs = await forge.ci.failedJobLogs(ci);
  const failed = ci.checks.filter(({ state }) => state === "failed");
  return [
    ...failed.slice(0, 20).map(({ name, word, description, url }) => ({
      title: `CI check ${name}`,
      output: tailOf([word, description, url ?? ""].filter(Boolean).join("\n"), 4000),
    })),
    ...[...logs].map(([name, log]) => ({
      title: `the end of the log of ${name}`,
      output: tailOf(stripVTControlCharacters(log)),
    })),
  ];
}
