import { isDeepStrictEqual } from "node:util";
import { PolicyHistory } from "../../core/policy/history.js";
import { defaultPolicy, matchesRef, normaliseLogins, POLICY_PATH, type Policy } from "../../core/policy/policy.js";
import { UserError } from "../../util/errors.js";
import { isShallow } from "../../util/git/clone.js";
import { policyInForce } from "../audit/audit.js";
import { type Clone, fetchBranch } from "./clone.js";

export interface BasePolicy {
  policy: Policy;
  notes: string[];
}

/** Settling a policy reads the whole history, which `wait` should not do on each look. */
const SETTLED = new WeakMap<Clone, Map<string, BasePolicy>>();

/** The policy by which the audit will judge what lands on `tip`, the tip of `branch`. */
export async function basePolicy(
  clone: Clone,
  branch: string,
  tip: string,
  reviewers: readonly string[],
): Promise<BasePolicy> {
  const known = SETTLED.get(clone) ?? new Map<string, BasePolicy>();
  SETTLED.set(clone, known);
  const key = `${branch} ${tip}`;
  const settled = known.get(key) ?? (await settle(clone, branch, tip));
  if (settled) known.set(key, settled);
  if (reviewers.length > 0) {
    const policy = { ...(settled?.policy ?? defaultPolicy()), reviewers: normaliseLogins(reviewers) };
    const isOther = settled && !isDeepStrictEqual(policy.reviewers, settled.policy.reviewers);
    return { policy, notes: isOther ? [...settled.notes, "The audit goes by the policy, not by --reviewer."] : [] };
  }
  if (settled) return settled;
  throw new UserError(`${branch} has no ${POLICY_PATH} to say whose approval counts. Add one, or give --reviewer.`);
}

/** Only what the remote holds counts. The checkout may be the pull request's own. */
async function settle(clone: Clone, branch: string, tip: string): Promise<BasePolicy | null> {
  const history = new PolicyHistory(clone.root);
  let holder = tip;
  if ((await history.versionsOf(tip)).length === 0) {
    // A branch that was cut before the adoption is held to the trunk's policy.
    const trunk = await clone.forge.defaultBranch();
    if (trunk && trunk !== branch) holder = await fetchBranch(clone, trunk);
  }
  const latest = (await history.versionsOf(holder)).at(-1);
  if (!latest) return null;
  if (latest.problem) {
    const mend = "Until it is mended, no approval can be judged. Have the mend approved, and merge it with --force.";
    throw new UserError(`${latest.problem.message}\n${mend}`);
  }
  if (latest.policy && (await isShallow(clone.root))) {
    return { policy: latest.policy, notes: ["This clone is shallow, so edits of the policy were taken on trust."] };
  }

  const policy = await policyInForce({ ...clone.reach, to: holder });
  const approvers = (some: Policy | null) => [some?.reviewers, some?.maintainers, some?.approvals];
  const notes = [
    !isDeepStrictEqual(approvers(policy), approvers(latest.policy)) &&
      `An edit of ${POLICY_PATH} on ${branch} is not in force. \`invariants audit\` says why.`,
    !matchesRef(policy.branches, branch) && `The policy does not cover ${branch}, so this merge releases nothing yet.`,
  ];
  return { policy, notes: notes.filter((note) => note !== false) };
}
