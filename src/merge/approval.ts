// Gathers what the audit will judge this pull request by once it has landed, and asks the same judge.
import { UserError } from "../base/errors.js";
import { type Approval, judgeApproval } from "../forge/approval.js";
import type { Pull, Review } from "../forge/forge.js";
import { mergeBases } from "../git/changes.js";
import { isShallow } from "../git/clone.js";
import { POLICY_PATH } from "../policy/policy.js";
import { flawsInPolicy } from "../rule-changes/flaws.js";
import { type Proposed, proposedRuleChanges } from "../rule-changes/proposed.js";
import { altersRules } from "../rule-changes/rule-changes.js";
import { type Clone, fetchBranch, fetchCommit } from "./clone.js";
import { basePolicy } from "./policy.js";

export type HeadedPull = Pull & { head: string };

export async function judgePull(
  clone: Clone,
  pull: HeadedPull,
  reviews: readonly Review[],
  reviewers: readonly string[] = [],
): Promise<{ approval: Approval; notes: string[]; flaws: string[] }> {
  const base = await fetchBranch(clone, pull.base);
  const { policy, notes } = await basePolicy(clone, pull.base, base, reviewers);
  const approval = judgeApproval(pull, reviews, policy);
  if (approval.outcome === "blocked") return { approval, notes, flaws: [] };

  const proposed = await readProposed(clone, base, pull).catch((error: unknown) => {
    // With no maintainers the approval does not depend on the files, so a shallow clone will do.
    if (error instanceof UserError && policy.maintainers.length === 0) return null;
    throw error;
  });
  if (!proposed || !altersRules(proposed)) return { approval, notes, flaws: [] };
  const editsPolicy = proposed.files.includes(POLICY_PATH) && !(await isShallow(clone.root));
  const flaws = editsPolicy ? await flawsInPolicy(clone.root, proposed.merged) : [];
  return { approval: judgeApproval(pull, reviews, policy, { changesRules: true }), notes, flaws };
}

async function readProposed(clone: Clone, base: string, { head, number }: HeadedPull): Promise<Proposed> {
  const { root, forge } = clone;
  await fetchCommit(clone, head, forge.pullRef(number));
  const forks = await mergeBases(root, base, head);
  if (forks.length > 0) return proposedRuleChanges(root, { base, head, forks });
  throw new UserError("This clone does not show where the pull request began. Run `git fetch --unshallow`.");
}
