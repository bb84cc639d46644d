import { setTimeout as sleep } from "node:timers/promises";
import { ForgeError, hasStatus } from "../../adapters/forges/errors.js";
import type { Forge } from "../../adapters/forges/forge.js";
import { chooseStyle, type MergeParameters, type MergeStyle } from "../../adapters/forges/merging.js";
import { messageOf, UserError } from "../../util/errors.js";
import { git } from "../../util/git/git.js";
import { shortId } from "../../util/git/short-id.js";
import { listSome } from "../../util/text.js";
import { mergedCommitOf } from "../review/merged-commit.js";
import type { PullWithHead } from "./approval.js";
import { type Clone, fetchCommit, remoteTip } from "./clone.js";
import { describeMove, exitCodeOfConditions } from "./conditions.js";
import { problemsOfLanded } from "./merged-rules.js";
import {
  checkReadiness,
  judgeOptionsFor,
  type MergeReadiness,
  type ReadinessOptions,
  readPullWithHead,
} from "./readiness.js";

export interface MergeOptions extends Omit<ReadinessOptions, "ciOnly"> {
  style?: MergeStyle;
  deleteBranch?: boolean;
  /** Merge whatever CI and the reviews say. The head is still pinned. */
  force?: boolean;
  dryRun?: boolean;
  /** The first pause while the forge is busy. */
  retryDelayMs?: number;
  /** Called before a forced merge is sent. */
  onForce?: (readiness: MergeReadiness) => void;
}

export interface MergeResult {
  /** `not ready`: this program refused to merge. `refused`: the forge did. `queued`: its merge queue has the head. */
  outcome: "merged" | "queued" | "already merged" | "would merge" | "not ready" | "refused";
  readiness: MergeReadiness;
  /** A sentence for people. */
  message: string;
  /** After a merge: what is wrong with the base branch, if another change landed in the moment before this one. */
  problem?: string;
}

const MAX_ATTEMPTS = 4;
const QUEUED = Symbol("queued");

/** Merges one head of a pull request, if its CI and approval are for that head. Rejects when the outcome is unknown. */
export async function mergePull(clone: Clone, number: number, options: MergeOptions = {}): Promise<MergeResult> {
  const { forge } = clone;
  const { force, deleteBranch, retryDelayMs = 500 } = options;
  const style = await chooseStyle(forge, options.style);
  let { head } = options;
  for (let tries = 1; ; tries++) {
    const readiness = await checkReadiness(clone, number, { ...options, head });
    const { pull, conditions } = readiness;
    const resultOf = (outcome: MergeResult["outcome"], message: string): MergeResult => ({
      outcome,
      readiness,
      message,
    });
    const isReady = exitCodeOfConditions(conditions) === 0;
    const isMergeable = pull.state === "open" && pull.head.startsWith(head ?? "");
    if (isReady && pull.state === "merged") return resultOf("already merged", `#${number} is already merged.`);
    if (!isReady && !(force && isMergeable)) return resultOf("not ready", `#${number} was not merged.`);
    if (!isReady && tries === 1) options.onForce?.(readiness);
    const what = `#${number} at ${shortId(pull.head)} into ${pull.base}`;
    if (options.dryRun) return resultOf("would merge", `Would merge ${what} (${style}). Nothing was sent.`);

    head = pull.head;
    // No forge takes the expected tip of the base, so it is read again as late as possible.
    const { approved } = readiness;
    if (approved && !force && (await remoteTip(clone, pull.base)) !== approved.tip) {
      if (tries < MAX_ATTEMPTS) continue;
      return resultOf("refused", `#${number} was not merged: ${pull.base} moved during each check. Try again.`);
    }
    const parameters = { number, head, style, deleteBranch, isForced: force };
    const result = await attemptMerge(forge, pull, parameters, retryDelayMs);
    if (result === QUEUED) {
      if (options.style || deleteBranch)
        readiness.notes.push(
          "The repository's settings decide the style of a queued merge, and whether the branch is deleted.",
        );
      return resultOf("queued", `Added ${what} to the merge queue. It is not merged until the queue's checks pass.`);
    }
    if (typeof result !== "string") {
      if (deleteBranch) {
        await forge.merging
          .deleteMergedBranch?.(parameters)
          .catch((error) => readiness.notes.push(`The branch was not deleted: ${messageOf(error)}`));
      }
      const problem = force ? undefined : await problemAfterMerge(clone, readiness, result, options);
      const message = `Merged ${what}${result.landedAs ? ` as ${shortId(result.landedAs)}` : ""}.`;
      return { ...resultOf("merged", problem ? `${message} ${problem}` : message), ...(problem && { problem }) };
    }
    if (!forge.merging.temporaryRefusals.test(result) || tries === MAX_ATTEMPTS)
      return resultOf(
        "refused",
        `#${number} was not merged: ${result}. Once that is settled, run \`invariants merge ${number}\` again.`,
      );
    await sleep(retryDelayMs * 2 ** tries);
  }
}

/** Checks what landed, where it is not what was checked. */
async function problemAfterMerge(
  clone: Clone,
  { approved, notes }: MergeReadiness,
  { landedAs, base, head }: PullWithHead,
  options: MergeOptions,
): Promise<string | undefined> {
  if (!approved || !landedAs) return undefined;
  const { root } = clone;
  const advice = `Run \`invariants check\` on ${base}, and fix or revert what it reports.`;
  try {
    await fetchCommit(clone, landedAs, `refs/heads/${base}`);
    const checked = await mergedCommitOf(root, approved.tip, head);
    const [expected, actual] = (await git(root, ["rev-parse", `${checked.commit}^{tree}`, `${landedAs}^{tree}`])).split(
      "\n",
    );
    if (expected === actual) return undefined;
    const problems = await problemsOfLanded(clone, approved, landedAs, judgeOptionsFor(clone, options));
    const why = `${base} moved in the moment before the merge`;
    if (problems.length > 0) return `But ${why}, and the result breaks the rules: ${listSome(problems, 3)}. ${advice}`;
    notes.push(`${why}. The result passes the exact checks. To judge it with a model, run \`invariants check\` there.`);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    notes.push(`The merged commit could not be compared with the one that was checked: ${error.message}`);
  }
  return undefined;
}

/**
 * Returns the merged pull request, or the reason for a refusal. The result is read back, since the reply can be lost.
 */
async function attemptMerge(
  forge: Forge,
  seen: PullWithHead,
  parameters: MergeParameters,
  pauseMs: number,
): Promise<PullWithHead | typeof QUEUED | string> {
  const { number, head } = parameters;
  // The forge guards the head but not the base, whose policy judged the approval.
  const { base } = await forge.pull(number);
  if (base !== seen.base) return `its base has changed from ${seen.base} to ${base}`;
  const failure = await forge.merging.merge(parameters).then(
    (result) => (result === "queued" ? QUEUED : null),
    (error: unknown) => {
      if (error instanceof ForgeError) return error;
      throw error;
    },
  );
  if (failure === QUEUED) return QUEUED;
  const isRefused = hasStatus(failure, 400, 401, 403, 405, 406, 409, 422, 423);
  const unknown = (why: string) =>
    new ForgeError(`${why} Run \`invariants status ${number}\` to see whether it was merged.`);
  for (let reads = 1; ; reads++) {
    const pull = await readPullWithHead(forge, number).catch((error: unknown) => {
      throw unknown(`The merge was sent, and then: ${messageOf(error)}`);
    });
    if (pull.state === "merged" && pull.head === head) return pull;
    if (pull.state === "merged") {
      throw new ForgeError(
        `#${number} was merged at ${shortId(pull.head)}, not at ${shortId(head)}. Run \`invariants audit\`.`,
      );
    }
    if (pull.head !== head) return describeMove(head, pull.head);
    if (isRefused)
      return (
        (await forge.merging.explainRefusal?.(number, failure.detail)) ??
        `the forge says "${failure.detail.replace(/\.$/, "")}" (${failure.status})`
      );
    if (reads === MAX_ATTEMPTS)
      throw unknown(failure ? messageOf(failure) : "The forge accepted the merge, but does not show it yet.");
    await sleep(pauseMs * reads);
  }
}
