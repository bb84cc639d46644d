// What the audit will say about a branch, for commands that have a connection to the forge already.
import type { PinnedPull } from "../../adapters/forges/forge.js";
import { PolicyHistory } from "../../core/policy/history.js";
import type { Policy } from "../../core/policy/policy.js";
import { UserError } from "../../util/errors.js";
import type { RuleChanges } from "../rule-changes/rule-changes.js";
import { decideBrought, resolvePolicyOnOtherBranches } from "./decide-brought.js";
import { areRuleChangesAccepted, describeChange, passes } from "./decide-change.js";
import { openGatedHistory, requireEffectivePolicy } from "./gated-history.js";
import { type AuditSources, loadCommitsInto } from "./verify-attribution.js";

export type ConnectedClone = Omit<AuditSources, "graph">;

/** The audit of the covered branch that an open pull request comes from. */
export interface IncomingAudit {
  /** Whether each of the pull request's rule changes was accepted on that branch. */
  areRuleChangesAccepted: boolean;
  /** What would block a release after the merge, one phrase each. */
  problems: string[];
}

/** The policy in force at a commit, or null when its history has none. */
export async function policyInForceAt(clone: ConnectedClone, commit: string): Promise<Policy | null> {
  const { sources, origin } = await locatePolicy(clone, commit);
  return origin && requireEffectivePolicy(sources, commit, origin);
}

/** `base` is the tip of the base branch. Rejects when the forge does not say how a change was reviewed. */
export async function auditIncoming(
  clone: ConnectedClone,
  pull: PinnedPull,
  base: string,
  ruleChanges: RuleChanges,
): Promise<IncomingAudit> {
  const { sources, origin } = await locatePolicy(clone, base);
  if (!origin) return { areRuleChangesAccepted: false, problems: [] };
  const gated = await openGatedHistory(sources, base, origin);
  const { graph, policy, edits } = gated;
  const { head } = pull;
  await loadCommitsInto(graph, clone.root, [head]);
  const attribution = { pull, head, reviews: null, isTraced: true, mismatch: null };
  const [found] = await gated.inspect([
    { commit: head, commits: [head], onto: [base], attribution, unknownReason: null },
  ]);
  if (!found) return { areRuleChangesAccepted: false, problems: [] };

  // The difference between the two tips would also show what the base branch has gained since.
  const change = { ...found, ruleChanges, edit: null };
  const onOtherBranches = resolvePolicyOnOtherBranches({ ...gated, changes: [...edits, change] });
  const isAccepted = areRuleChangesAccepted(change, policy, policy.waivers);
  const merged = isAccepted ? onOtherBranches.after(head) : policy;
  const failed = decideBrought(change, policy, onOtherBranches, {
    waivers: [...policy.waivers, ...merged.waivers],
    isOld: (commit) => [policy, merged].some(({ baseline = "" }) => graph.reaches(baseline, commit)),
  }).filter((decided) => !passes(decided));
  const unknown = failed.find(({ status }) => status === "unknown");
  if (unknown) throw new UserError(`Cannot tell how ${describeChange(unknown.change)} was reviewed ${unknown.reason}`);
  return {
    areRuleChangesAccepted: isAccepted,
    problems: failed.map((decided) => `${describeChange(decided.change)} (${decided.reason})`),
  };
}

async function locatePolicy({ root, remote, forge }: ConnectedClone, commit: string) {
  const history = new PolicyHistory(root);
  const origin = await history.origin(commit, null);
  // Any other origin is the checkout, which may be the pull request itself.
  const isOwn = origin?.adoption && origin.trunk === null;
  return { sources: { root, remote, forge, history, options: {} }, origin: isOwn ? origin : null };
}
