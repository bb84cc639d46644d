// Decides the approval of an open pull request with the same inputs and code that the audit will use after the merge.

import { type Approval, decideApproval, isSameLogin } from "../../adapters/forges/approval.js";
import type { Pull, Review } from "../../adapters/forges/forge.js";
import { policyAt } from "../../core/policy/load.js";
import { POLICY_PATH, type Policy } from "../../core/policy/policy.js";
import { UserError } from "../../util/errors.js";
import { mergeBases } from "../../util/git/changes.js";
import { isShallow } from "../../util/git/clone.js";
import { listSome } from "../../util/text.js";
import { markBranchUpdates } from "../audit/branch-updates.js";
import { isFromSharedBranch } from "../audit/brought-changes.js";
import { findFormerAccounts, formerAccountNotes, readHandoverFacts, withRenames } from "../audit/former-accounts.js";
import { handoverReason, hasLogin, listedIn } from "../audit/handover.js";
import { auditIncoming } from "../audit/in-force.js";
import { errorsInPolicy } from "../rule-changes/errors.js";
import { type ProposedRuleChanges, proposedRuleChanges } from "../rule-changes/proposed.js";
import { altersRules } from "../rule-changes/rule-changes.js";
import { type Clone, fetchCommit } from "./clone.js";
import { basePolicy } from "./policy.js";

export type PullWithHead = Pull & { head: string };

/** `base` is the tip of the base branch. */
export async function readApproval(
  clone: Clone,
  pull: PullWithHead,
  listedReviews: readonly Review[],
  reviewers: readonly string[],
  base: string,
): Promise<{ approval: Approval; notes: string[]; errors: string[] }> {
  const { policy, notes: policyNotes } = await basePolicy(clone, pull.base, base, reviewers);
  const { reviews, former } = await completeReviews(clone, pull, base, listedReviews, policy);
  const approval = decideApproval(pull, reviews, policy);
  const notes = [...policyNotes, ...formerAccountNotes(former, policy)];
  if (approval.outcome === "blocked" && former.size === 0) return { approval, notes, errors: [] };

  const proposed = await readProposed(clone, base, pull).catch((error: unknown) => {
    // With no maintainers the approval does not depend on the files, so a shallow clone will do.
    if (error instanceof UserError && policy.maintainers.length === 0) return null;
    throw error;
  });
  if (!proposed) return { approval, notes, errors: [] };
  const hasIncoming = isFromSharedBranch(policy, pull) && !(await isShallow(clone.root));
  const incoming = hasIncoming ? await auditIncoming(clone, pull, base, proposed) : null;
  if (incoming?.problems.length) {
    const reason = `it brings changes that would block the release: ${listSome(incoming.problems, 3)}. Review them, and waive them in ${POLICY_PATH} on ${pull.base}`;
    return { approval: { ...approval, outcome: "blocked", reason }, notes, errors: [] };
  }
  if (!altersRules(proposed)) return { approval, notes, errors: [] };
  const editsPolicy = proposed.files.includes(POLICY_PATH) && !(await isShallow(clone.root));
  const changesRules = !incoming?.areRuleChangesAccepted;
  const errors = editsPolicy ? await errorsInPolicy(clone.root, proposed.merged) : [];
  const decided = decideApproval(pull, reviews, policy, { changesRules });
  if (decided.outcome !== "blocked" || former.size === 0 || errors.length > 0)
    return { approval: decided, notes, errors };
  const edited = { touched: proposed.touched, after: await policyAt(clone.root, proposed.merged) };
  const facts = await readHandoverFacts(clone.forge, { pull, reviews }, edited, former);
  const reason = facts && handoverReason(pull, reviews, policy, facts);
  return { approval: reason ? { ...decided, outcome: "approved", reason } : decided, notes, errors };
}

/** Adds what the forge's list does not say: which approvals outlive an update of the branch, and accounts' old names. */
async function completeReviews(
  clone: Clone,
  pull: PullWithHead,
  base: string,
  given: readonly Review[],
  policy: Policy,
) {
  let reviews = given;
  if (policy.acceptBranchUpdates && given.some(({ state, commit }) => state === "approved" && commit !== pull.head)) {
    await fetchCommit(clone, pull.head, clone.forge.pullRef(pull.number));
    reviews = await markBranchUpdates(clone, given, { head: pull.head, base });
  }
  // Accounts are looked up only once someone has approved in vain, so that waiting for a review costs no requests.
  const isInVain =
    reviews.some(({ state, reviewer }) => state === "approved" && !hasLogin(policy.reviewers, reviewer)) &&
    decideApproval(pull, reviews, policy, { changesRules: true }).outcome === "blocked";
  const unseen = listedIn(policy).filter((login) => !reviews.some(({ reviewer }) => isSameLogin(reviewer, login)));
  const former = await findFormerAccounts(clone.forge, isInVain ? unseen : [], pull.author);
  return { reviews: withRenames(reviews, former), former };
}

async function readProposed(clone: Clone, base: string, { head, number }: PullWithHead): Promise<ProposedRuleChanges> {
  const { root, forge } = clone;
  await fetchCommit(clone, head, forge.pullRef(number));
  const forks = await mergeBases(root, base, head);
  if (forks.length > 0) return proposedRuleChanges(root, { base, head, forks });
  throw new UserError("This clone does not show where the pull request began. Run `git fetch --unshallow`.");
}
