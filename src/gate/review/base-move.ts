// Decides whether commits that landed on the base branch could change a review's outcome. It asks no model.
import { isBlocking, isUndecided } from "../../core/report/outcome.js";
import { InvalidFileError } from "../../util/errors.js";
import { mergeBases } from "../../util/git/changes.js";
import { findCommit } from "../../util/git/repository.js";
import { errorsInRules } from "../rule-changes/errors.js";
import { proposedRuleChanges } from "../rule-changes/proposed.js";
import { altersRules, RuleChangeReader } from "../rule-changes/rule-changes.js";
import { readCheckedBase } from "./checked-base.js";
import {
  checkMergedCommit,
  hasSpec,
  type MergedCommit,
  type ModelCheckOptions,
  mergedCommitOf,
  rulesToJudgeAgain,
  violationsOfProposedRules,
} from "./merged-commit.js";
import type { PostedReview } from "./review-state.js";
import { bestEffort, type Reviewer } from "./reviewer.js";

export interface BaseMove {
  /** Where the base branch is now. The clone must have it, and the head. */
  tip: string;
  /** A commit of the base for which the review is known to hold. The default is what the forge has recorded. */
  from?: string;
  /** The pull request's. */
  number?: number;
}

export async function doesBaseMoveMatter(
  reviewer: Reviewer,
  current: PostedReview,
  { tip, from: known, number }: BaseMove,
  options: ModelCheckOptions,
): Promise<boolean> {
  const { root } = reviewer.clone;
  const { head, baseCommit } = current.record;
  if (tip === (known ?? baseCommit)) return false;
  const forks = await mergeBases(root, tip, head);
  const from = known ?? (await lastCheckedBase(reviewer, current, { tip, number })) ?? forks[0];
  if (from === tip) return false;
  if (from === undefined || forks.length === 0) return true;
  const [hadSpec, stillHasSpec] = [await hasSpec(root, from), await hasSpec(root, tip)];
  if (!hadSpec || !stillHasSpec) return hadSpec !== stillHasSpec;

  const [earlier, now] = [await mergedCommitOf(root, from, head), await mergedCommitOf(root, tip, head)];
  try {
    const blocks = await exactBlocksOf(root, now, options);
    const couldDiffer = blocks !== "" || current.outcome === "violations";
    if (couldDiffer && blocks !== (await exactBlocksOf(root, earlier, options))) return true;
    if (!options.exactOnly && (await rulesToJudgeAgain(root, now, earlier)).length > 0) return true;

    if (!altersRules(await proposedRuleChanges(root, { base: tip, head, forks }))) return false;
    const [onBase] = await new RuleChangeReader(root, false).read([{ from, to: tip }]);
    if (onBase?.files.length || (await errorsInRules(root, now.commit)).length > 0) return true;
    return (await violationsOfProposedRules(root, now, earlier, options)) !== null;
  } catch (error) {
    if (error instanceof InvalidFileError) return true;
    throw error;
  }
}

async function lastCheckedBase(reviewer: Reviewer, { record }: PostedReview, move: BaseMove): Promise<string | null> {
  const { forge, clone } = reviewer;
  const reading = readCheckedBase({ root: clone.root, forge }, { ...move, head: record.head });
  const noted = await bestEffort(reviewer, "read the commit status", reading);
  return noted?.commit ?? (record.baseCommit ? findCommit(clone.root, record.baseCommit) : null);
}

/** The exact rules that fail or are undecided, as a text to compare. */
async function exactBlocksOf(root: string, merged: MergedCommit, options: ModelCheckOptions): Promise<string> {
  const { report } = await checkMergedCommit(root, merged, { ...options, exactOnly: true });
  return report.results
    .filter((result) => isBlocking(result) || isUndecided(result))
    .map(({ id, grade }) => `${id} ${grade}`)
    .join();
}
