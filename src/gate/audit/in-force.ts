// What the audit will say about a branch, for commands that have a connection to the forge already.
import { PolicyHistory } from "../../core/policy/history.js";
import type { Policy } from "../../core/policy/policy.js";
import { requireEffectivePolicy } from "./gated-history.js";
import type { AuditSources } from "./verify-attribution.js";

export type ConnectedClone = Omit<AuditSources, "graph">;

/** The policy in force at a commit, or null when its history has none. */
export async function policyInForceAt({ root, remote, forge }: ConnectedClone, commit: string): Promise<Policy | null> {
  const history = new PolicyHistory(root);
  const origin = await history.origin(commit, null);
  if (!origin?.adoption) return null;
  return requireEffectivePolicy({ root, remote, forge, history, options: {} }, commit, origin);
}
