// Decides the approval of an open pull request with the same inputs and code that the audit will use after the merge.

import { type Approval, decideApproval } from "../../adapters/forges/approval.js";
import type { Pull, Review } from "../../adapters/forges/forge.js";
import { POLICY_PATH } from "../../core/policy/policy.js";
import { UserError } from "../../util/errors.js";
import { mergeBases } from "../../util/git/changes.js";
import { isShallow } from "../../util/git/clone.js";
import { listSome } from "../../util/text.js";
import { isFromSharedBranch } from "../audit/brought-changes.js";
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
  reviews: readonly Review[],
  reviewers: readonly string[],
  base: string,
): Promise<{ approval: Approval; notes: string[]; errors: string[] }> {
  const { policy, notes } = await basePolicy(clone, pull.base, base, reviewers);
  const approval = decideApproval(pull, reviews, policy);
  if (approval.outcome === "blocked") return { approval, notes, errors: [] };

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
  return { approval: decideApproval(pull, reviews, policy, { changesRules }), notes, errors };
}

async function readProposed(clone: Clone, base: string, { head, number }: PullWithHead): Promise<ProposedRuleChanges> {
  const { root, forge } = clone;
  await fetchCommit(clone, head, forge.pullRef(number));
  const forks = await mergeBases(root, base, head);
  if (forks.length > 0) return proposedRuleChanges(root, { base, head, forks });
  throw new UserError("This clone does not show where the pull request began. Run `git fetch --unshallow`.");
}
