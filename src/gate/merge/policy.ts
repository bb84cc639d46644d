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

/** Finding the policy in force reads the whole history, which `wait` should not repeat on every poll. */
const POLICY_CACHE = new WeakMap<Clone, Map<string, BasePolicy>>();

/** The policy by which the audit will judge what lands on `tip`, the tip of `branch`. */
export async function basePolicy(
  clone: Clone,
  branch: string,
  tip: string,
  reviewers: readonly string[],
): Promise<BasePolicy> {
  const known = POLICY_CACHE.get(clone) ?? new Map<string, BasePolicy>();
  POLICY_CACHE.set(clone, known);
  const key = `${branch} ${tip}`;
  const inForce = known.get(key) ?? (await findPolicyInForce(clone, branch, tip));
  if (inForce) known.set(key, inForce);
  if (reviewers.length > 0) {
    const policy = { ...(inForce?.policy ?? defaultPolicy()), reviewers: normaliseLogins(reviewers) };
    const isOther = inForce && !isDeepStrictEqual(policy.reviewers, inForce.policy.reviewers);
    return {
      policy,
      notes: isOther ? [...inForce.notes, "The audit uses the policy's reviewers, not --reviewer."] : [],
    };
  }
  if (inForce) return inForce;
  throw new UserError(`${branch} has no ${POLICY_PATH} to say whose approval counts. Add one, or give --reviewer.`);
}

/** Reads only what the remote has, because the checkout may be the pull request itself. */
async function findPolicyInForce(clone: Clone, branch: string, tip: string): Promise<BasePolicy | null> {
  const history = new PolicyHistory(clone.root);
  let commit = tip;
  if ((await history.versionsOf(tip)).length === 0) {
    // A branch that was created before the policy existed follows the default branch's policy.
    const defaultBranch = await clone.forge.defaultBranch();
    if (defaultBranch && defaultBranch !== branch) commit = await fetchBranch(clone, defaultBranch);
  }
  const latest = (await history.versionsOf(commit)).at(-1);
  if (!latest) return null;
  if (latest.problem) {
    const advice =
      "No approval can be judged until the policy is fixed. Get the fix approved, and merge it with --force.";
    throw new UserError(`${latest.problem.message}\n${advice}`);
  }
  if (latest.policy && (await isShallow(clone.root))) {
    return {
      policy: latest.policy,
      notes: ["This clone is shallow, so changes to the policy were not checked for approval."],
    };
  }

  const policy = await policyInForce({ ...clone.connectionOptions, to: commit });
  const approvers = (some: Policy | null) => [some?.reviewers, some?.maintainers, some?.approvals];
  const notes = [
    !isDeepStrictEqual(approvers(policy), approvers(latest.policy)) &&
      `An edit of ${POLICY_PATH} on ${branch} is not in force. \`invariants audit\` says why.`,
    !matchesRef(policy.branches, branch) && `The policy does not cover ${branch}, so this merge releases nothing yet.`,
  ];
  return { policy, notes: notes.filter((note) => note !== false) };
}
