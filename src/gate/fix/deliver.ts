import { stripVTControlCharacters } from "node:util";
import { type Ci, STATUS_NAME } from "../../adapters/forges/ci.js";
import { isRulesJob } from "../../adapters/forges/workflow-files.js";
import { shortId } from "../../util/git/short-id.js";
import type { Clone } from "../merge/clone.js";
import { describeUnmet, exitCodeOfConditions } from "../merge/conditions.js";
import { mergePull } from "../merge/merge.js";
import { nextStepsFor } from "../merge/next-steps.js";
import type { MergeReadiness } from "../merge/readiness.js";
import { type WaitResult, waitFor } from "../merge/wait.js";
import type { FixContext } from "./attempt.js";
import { tailOf } from "./command.js";
import type { TestFailure } from "./messages.js";
import type { FixRun } from "./record.js";

const DEFAULT_GRACE = 30;
/** Forgejo reports a skipped job as a success with this description. */
const SKIPPED_AS_SUCCESS = "Has been skipped";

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
  const judge = {
    ...options,
    exactOnly: run.exact_only,
    strict: run.strict || options.strict,
    only: undefined,
    spec: undefined,
  };
  // A force-push removes earlier CI results. Once CI has reported in this run, it is required.
  const requireCi = () => options.requireCi || run.saw_ci;
  const recordCiSeen = ({ ci }: WaitResult["readiness"]) => {
    if (ci && ci.checks.length > 0 && !run.saw_ci) record.save({ saw_ci: true });
  };

  for (const ciOnly of run.goal === "merge" ? [true, false] : [true]) {
    const { readiness, stopReason } = await waitFor(clone, number, {
      ...{ head, judge, ciOnly, reviewer, interval, signal, timeout: options.waitTimeout, requireCi: requireCi() },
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
    if (stopReason === "timed out")
      return {
        state: "stopped",
        text: [`Timed out waiting for #${number}: ${why}.`, ...nextStepsFor(readiness)].join(" "),
      };
    if (code !== 0) return { state: code === 1 ? "failed" : "stopped", text: describeBlock(readiness) };
    if (pull.state === "merged") return { state: "done", text: `#${number} is already merged.` };
    const awaited = conditions.find(({ name }) => name === (ciOnly ? "ci" : "approval"));
    record.addStep(ciOnly ? "ci" : "review", `#${number}: ${awaited?.reason}.`);
    if (!ciOnly && !run.tested && !hasTested(ci)) {
      const advice = `Resume with --verify CMD, or with --require-ci if CI is slow to start. Or test it yourself, and run \`invariants merge ${number}\`.`;
      return {
        state: "stopped",
        text: `#${number} was not merged, since neither CI nor --verify has tested it. ${advice}`,
      };
    }
  }
  if (run.goal !== "merge") return { state: "done", text: `#${number} is ready for review: ${run.pull?.url}` };

  const mergeOptions = {
    head,
    judge,
    reviewer,
    style,
    retryDelayMs,
    requireCi: requireCi() || !run.tested,
    deleteBranch: true,
  };
  const { outcome, message, readiness, problem } = await mergePull(clone, number, mergeOptions);
  if (outcome === "merged" || outcome === "queued" || outcome === "already merged")
    return { state: problem ? "failed" : "done", text: [message, ...readiness.notes].join(" ") };
  const state = outcome === "not ready" && exitCodeOfConditions(readiness.conditions) === 2 ? "stopped" : "failed";
  return { state, text: outcome === "not ready" ? describeBlock(readiness) : message };
}

function describeBlock(readiness: MergeReadiness): string {
  return [
    `#${readiness.pull.number} is blocked: ${describeUnmet(readiness.conditions)}.`,
    ...nextStepsFor(readiness),
  ].join(" ");
}

/** A job that was skipped, or that only checks the rules again, does not show that the code still works. */
function hasTested(ci: Ci | null): boolean {
  const checks = ci?.checks ?? [];
  const jobs = checks.filter(({ name }) => name !== "pipeline");
  return (jobs.length > 0 ? jobs : checks).some(
    ({ name, word, description }) =>
      word === "success" &&
      description !== SKIPPED_AS_SUCCESS &&
      !isRulesJob(name) &&
      name.split(/[\s/(]/)[0]?.toLowerCase() !== STATUS_NAME,
  );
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
