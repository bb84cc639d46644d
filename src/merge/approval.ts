// Gathers what the audit will judge this pull request by once it has landed, and asks the same judge.
import { UserError } from "../base/errors.js";
import { type Approval, judgeApproval } from "../forge/approval.js";
import type { Pull, Review } from "../forge/forge.js";
import { mergeBases } from "../git/changes.js";
import { proposedRuleChanges } from "../rule-changes/proposed.js";
import { altersRules } from "../rule-changes/rule-changes.js";
import { type Clone, fetchBranch, fetchCommit } from "./clone.js";
import { basePolicy } from "./policy.js";

export type HeadedPull = Pull & { head: string };

export async function judgePull(
  clone: Clone,
  pull: HeadedPull,
  reviews: readonly Review[],
  reviewers: readonly string[] = [],
): Promise<{ approval: Approval; notes: string[] }> {
  const base = await fetchBranch(clone, pull.base);
  const { policy, notes } = await basePolicy(clone, pull.base, base, reviewers);
  const changesRules = policy.maintainers.length > 0 && (await touchesRules(clone, base, pull));
  return { approval: judgeApproval(pull, reviews, policy, { changesRules }), notes };
}

async function touchesRules(clone: Clone, base: string, { head, number }: HeadedPull): Promise<boolean> {
  const { root, forge } = clone;
  await fetchCommit(clone, head, forge.pullRef(number));
  const forks = await mergeBases(root, base, head);
  if (forks.length === 0) {
    throw new UserError("This clone does not show where the pull request began. Run `git fetch --unshallow`.");
  }
  return altersRules(await proposedRuleChanges(root, { base, head, forks }));
}
