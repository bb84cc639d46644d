// `status`, `wait` and `merge`.
import type { ResultStatus } from "../../../core/report/outcome.js";
import { type Clone, type CloneOptions, openClone } from "../../../gate/merge/clone.js";
import { type Condition, describeUnmet, exitCodeOfConditions } from "../../../gate/merge/conditions.js";
import { type MergeOptions, type MergeResult, mergePull } from "../../../gate/merge/merge.js";
import { nextStepsFor } from "../../../gate/merge/next-steps.js";
import { checkReadiness, type MergeReadiness, type ReadinessOptions } from "../../../gate/merge/readiness.js";
import { currentPullNumber, pullNumber } from "../../../gate/merge/reference.js";
import { type WaitOptions, waitFor } from "../../../gate/merge/wait.js";
import type { ModelCheckOptions } from "../../../gate/review/merged-commit.js";
import { shortId } from "../../../util/git/short-id.js";
import { printJson, printToStderr } from "../../output.js";
import { printLine, printRows, safeLine } from "./rows.js";

type Flags = CloneOptions & Pick<ModelCheckOptions, "exactOnly"> & { format: "text" | "json" };

const LABELS = { pull: "State", ci: "CI", approval: "Approval", rules: "Rules" };
const ROW_STATUSES: Record<Condition["state"], ResultStatus> = {
  met: "passed",
  waiting: "skipped",
  stale: "warning",
  failed: "failed",
  unknown: "undecided",
};

export async function runStatus(pr: string | undefined, flags: Flags & ReadinessOptions): Promise<void> {
  const readiness = await checkReadiness(...(await open(pr, flags, "status")), {
    ...flags,
    judge: { exactOnly: flags.exactOnly },
  });
  process.exitCode = exitCodeOfConditions(readiness.conditions);
  printReadiness(readiness, flags, readinessMessage(readiness));
}

export async function runWait(pr: string | undefined, flags: Flags & WaitOptions): Promise<void> {
  const onWait = (line: string) => printToStderr(safeLine(line));
  const { readiness, stopReason } = await waitFor(...(await open(pr, flags, "wait")), {
    ...flags,
    judge: { exactOnly: flags.exactOnly },
    onWait,
  });
  const isLate = stopReason === "timed out";
  process.exitCode = isLate ? 2 : exitCodeOfConditions(readiness.conditions);
  printReadiness(
    readiness,
    flags,
    isLate ? "Time ran out. Wait longer with --timeout." : readinessMessage(readiness, flags),
  );
  if (!isLate && readiness.conditions.some(({ state }) => state === "stale")) {
    printToStderr("To give CI and the reviewer longer to start on this head, pass --grace.");
  }
}

export async function runMerge(pr: string | undefined, flags: Flags & MergeOptions & ModelCheckOptions): Promise<void> {
  const onForce = ({ conditions }: MergeReadiness) => {
    printToStderr(safeLine(`WARNING: --force overrides the gate: ${describeUnmet(conditions)}`));
    if (conditions.some(({ name, state }) => name === "approval" && state !== "met" && state !== "unknown")) {
      printToStderr(
        "WARNING: with no clean approval, the audit blocks the next release until the policy waives this merge.",
      );
    }
  };
  const { exactOnly, backend, model, command, timeout, cache, cacheDir } = flags;
  const options = { ...flags, judge: { exactOnly, backend, model, command, timeout, cache, cacheDir }, onForce };
  const { outcome, readiness, message, problem } = await mergePull(...(await open(pr, flags, "merge")), options);
  process.exitCode =
    outcome === "not ready"
      ? exitCodeOfConditions(readiness.conditions)
      : Number(outcome === "refused" || problem !== undefined);
  printReadiness(readiness, flags, message, { outcome, problem });
}

async function open(pr: string | undefined, flags: CloneOptions, command: string): Promise<[Clone, number]> {
  const clone = await openClone({ ...flags, warn: printToStderr }, `invariants ${command}`);
  return [clone, pr === undefined ? await currentPullNumber(clone) : pullNumber(pr, clone.forge.location)];
}

function readinessMessage({ pull, conditions }: MergeReadiness, { ciOnly }: ReadinessOptions = {}): string {
  const code = exitCodeOfConditions(conditions);
  if (code !== 0) return code === 1 ? "Not ready to merge." : "Could not determine whether it is ready.";
  if (pull.state === "merged") return "Already merged.";
  return ciOnly ? "No CI is left to wait for." : "Ready to merge.";
}

function printReadiness(
  readiness: MergeReadiness,
  { format }: Flags,
  message: string,
  more: Partial<Pick<MergeResult, "outcome" | "problem">> = {},
): void {
  const { pull, conditions, ci, notes } = readiness;
  const nextSteps =
    more.outcome === undefined || more.outcome === "not ready" ? [...new Set(nextStepsFor(readiness))] : [];
  const { number, title, url, state, base, head } = pull;
  if (format === "json") {
    const ready = exitCodeOfConditions(conditions) === 0;
    const checks = [...(ci?.checks ?? []), ...(ci?.optional ?? [])].map((check) => {
      return { name: check.name, state: check.state, url: check.url, required: ci?.checks.includes(check) };
    });
    printJson({
      version: 1,
      number,
      title,
      url,
      state,
      base,
      head,
      ready,
      ...more,
      message,
      conditions,
      checks,
      notes,
      next_steps: nextSteps,
    });
    return;
  }
  const links = (ci?.checks ?? []).flatMap((check) => (check.state === "failed" && check.url ? [check.url] : []));
  printLine(`#${number} ${title}`);
  printLine(`${shortId(head)} into ${base} · ${url}`);
  printRows(
    conditions.map(({ name, state, reason }) => ({
      status: name === "ci" && state === "met" && ci?.state === "none" ? "skipped" : ROW_STATUSES[state],
      label: LABELS[name],
      text: reason,
      more: name === "ci" ? links.slice(0, 5) : [],
    })),
  );
  for (const line of [...notes, message, ...nextSteps.map((step) => `Next: ${step}`)]) printLine(line);
}
