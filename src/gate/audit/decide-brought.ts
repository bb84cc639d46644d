// Decides the changes that a pull request brings from another covered branch. Does no I/O.
import { matchesRef, type Policy, type Waiver } from "../../core/policy/policy.js";
import type { InspectedChange } from "./change.js";
import { type ChangeDecision, decideChange, passes } from "./decide-change.js";
import { type EffectivePolicy, type PolicyFacts, resolveEffectivePolicy } from "./effective-policy.js";

export interface DecidedBroughtChange extends ChangeDecision {
  change: InspectedChange;
}

/** The policy on the branches that changes are brought from. Edits made there reach another only with their pull request. */
export function resolvePolicyOnOtherBranches(facts: PolicyFacts): EffectivePolicy {
  return resolveEffectivePolicy({ ...facts, changes: facts.changes.flatMap((one) => [one, ...(one.brought ?? [])]) });
}

/** `policy` is the one that the pull request itself is judged by. Left out is what was done before its branch was covered. */
export function decideBrought(
  { brought = [] }: InspectedChange,
  policy: Policy,
  onOtherBranches: EffectivePolicy,
  { waivers, isOld }: { waivers: readonly Waiver[]; isOld(commit: string): boolean },
): DecidedBroughtChange[] {
  return brought.flatMap((change) => {
    const { broughtFrom, policyBefore, onto, commit } = change;
    const branch = broughtFrom?.branch ?? "";
    const covers = ({ branches }: Policy) => matchesRef(branches, branch);
    const own = onOtherBranches.after(onto[0]);
    const applicable = policyBefore && covers(own) ? own : (!policyBefore || covers(policyBefore)) && policy;
    if (!applicable || !covers(policy) || isOld(commit)) return [];
    const decision = decideChange(change, applicable, waivers);
    return [{ ...decision, change, reason: passes(decision) ? decision.reason : `on ${branch}: ${decision.reason}` }];
  });
}
