// Decides whether commits that landed on the base branch could change a review's outcome. It asks no model.
import { deciderOf } from "../../check/results.js";
import { isBlocking, isUndecided } from "../../core/report/outcome.js";
import { InvalidFileError } from "../../util/errors.js";
import { findCommit, mergeBase } from "../../util/git/repository.js";
import { once } from "../../util/memo.js";
import { errorsInRules } from "../rule-changes/errors.js";
import { altersRules, RuleChangeReader } from "../rule-changes/rule-changes.js";
import { readCheckedBase } from "./checked-base.js";
import {
  type CheckedCommit,
  checkMergedCommit,
  hasSpec,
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
  const from =
    known ?? (await lastCheckedBase(reviewer, current, { tip, number })) ?? (await mergeBase(root, tip, head));
  if (from === tip) return false;
  if (from === null) return true;
  const [hadSpec, stillHasSpec] = [await hasSpec(root, from), await hasSpec(root, tip)];
  if (!hadSpec || !stillHasSpec) return hadSpec !== stillHasSpec;

  const now = await mergedCommitOf(root, tip, head);
  if (now.obstacle === "no shared history") return true;
  const earlier = once(() => mergedCommitOf(root, from, head));
  const exactOnly = { ...options, exactOnly: true };
  try {
    const checked = await checkMergedCommit(root, now, exactOnly);
    const blocks = blocksIn(checked);
    const couldDiffer = blocks !== "" || current.outcome === "violations";
    if (couldDiffer && blocks !== blocksIn(await checkMergedCommit(root, await earlier(), exactOnly))) return true;
    const asksModel = !options.exactOnly && checked.invariants.some((invariant) => deciderOf(invariant) === "model");
    if (asksModel && (await rulesToJudgeAgain(root, now, await earlier())).length > 0) return true;

    const steps = [{ from: checked.report.base, to: now.commit, rulesAt: tip }];
    if (!(await new RuleChangeReader(root).read(steps)).some(altersRules)) return false;
    const [onBase] = await new RuleChangeReader(root, false).read([{ from, to: tip }]);
    if (onBase?.files.length || (await errorsInRules(root, now.commit)).length > 0) return true;
    return (await violationsOfProposedRules(root, now, await earlier(), options)) !== null;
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
function blocksIn({ report }: CheckedCommit): string {
  return report.results
    .filter((result) => isBlocking(result) || isUndecided(result))
    .map(({ id, grade }) => `${id} ${grade}`)
    .join();
}
