import { stripVTControlCharacters } from "node:util";
import type { Ci } from "../../adapters/forges/ci.js";
import { shortId } from "../../util/git/short-id.js";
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

/** Waits for CI on a pushed commit, and merges it if asked. Returns CI's failures when the agent should try again. */
export async function deliver(
  fixContext: FixContext,
  clone: Clone,
  number: number,
): Promise<FixOutcome | TestFailure[]> {
  const { run, record, options } = fixContext;
  const { reviewer, interval, signal, style, retryDelayMs } = options;
  const head = run.work;
  // A force-push removes earlier CI results. Once CI has reported in this run, it is required.
  const requireCi = () => options.requireCi || run.saw_ci;
  const recordCiSeen = ({ ci }: WaitResult["readiness"]) => {
    if (ci && ci.checks.length > 0 && !run.saw_ci) record.save({ saw_ci: true });
  };

  for (const ciOnly of run.goal === "merge" ? [true, false] : [true]) {
    const { readiness, stopReason } = await waitFor(clone, number, {
      ...{ head, ciOnly, reviewer, interval, signal, timeout: options.waitTimeout, requireCi: requireCi() },
      grace: options.grace ?? DEFAULT_GRACE,
      // Results for an earlier attempt are expected to be stale, so the wait continues.
      waitsOnStale: true,
      onPoll: recordCiSeen,
      onWait: options.onStep,
    });
    const { pull, ci, conditions } = readiness;
    recordCiSeen(readiness);
    if (ci?.state === "failed" && pull.head === head) {
      record.addStep("ci", `CI on ${shortId(head)} ${ci.reason}.`);
      return failuresOf(clone, ci);
    }
    const code = exitCodeOfConditions(conditions);
    const why = describeUnmet(conditions) || "no CI has reported";
    if (stopReason === "timed out") return { state: "stopped", text: `Timed out waiting for #${number}: ${why}.` };
    if (code !== 0) return { state: code === 1 ? "failed" : "stopped", text: `#${number} is blocked: ${why}.` };
    if (pull.state === "merged") return { state: "done", text: `#${number} is already merged.` };
    record.addStep(ciOnly ? "ci" : "review", `#${number}: ${conditions.at(-1)?.reason}.`);
  }
  if (run.goal !== "merge") return { state: "done", text: `#${number} is ready for review: ${run.pull?.url}` };

  const mergeOptions = { head, reviewer, style, retryDelayMs, requireCi: requireCi(), deleteBranch: true };
  const { outcome, message, readiness } = await mergePull(clone, number, mergeOptions);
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
