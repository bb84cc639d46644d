// Works out which policy is in force at each commit. Does no I/O.

import { applyEdit } from "../../core/policy/edit.js";
import type { Policy } from "../../core/policy/policy.js";
import { uniqueBy } from "../../util/collections.js";
import type { InspectedChange } from "./change.js";
import type { CommitGraph } from "./commit-graph.js";
import { type ChangeDecision, decideChange, passes } from "./decide-change.js";

export interface PolicyFacts {
  graph: CommitGraph;
  first: Policy;
  /** Only the changes that edit the policy are used. */
  changes: readonly InspectedChange[];
  /** Applies command-line flags and defaults on top of what the file says. */
  applyOverrides(policy: Policy): Policy;
}

export interface EffectivePolicy {
  /** The policy that applies to a change that lands on this commit. Without a commit, the first policy. */
  after(commit: string | undefined): Policy;
  /** Edits that have not taken effect, and why. */
  rejectedEdits: Map<InspectedChange, ChangeDecision>;
}

/** An edit takes effect once its change passes: when it lands, or when a later edit that passes waives it. */
export function resolveEffectivePolicy({ graph, first, changes, applyOverrides }: PolicyFacts): EffectivePolicy {
  const editing = changes.filter(({ edit }) => edit !== null);
  const edits = graph.oldestFirst(
    uniqueBy(editing, ({ commit }) => commit),
    ({ commit }) => commit,
  );
  /** The commit from which each edit counts. */
  const effectiveFrom = new Map<InspectedChange, string>();
  const rejectedEdits = new Map<InspectedChange, ChangeDecision>();
  const policiesByEdits = new Map<string, Policy>();

  function after(commit = ""): Policy {
    const counted = edits.filter((change) => graph.reaches(commit, effectiveFrom.get(change) ?? ""));
    const key = counted.map((change) => change.commit).join();
    const policy =
      policiesByEdits.get(key) ??
      applyOverrides(counted.reduce((result, { edit }) => (edit ? applyEdit(result, edit) : result), first));
    policiesByEdits.set(key, policy);
    return policy;
  }

  function accept(change: InspectedChange, commit: string): void {
    effectiveFrom.set(change, commit);
    rejectedEdits.delete(change);
    const { baseline = "", waivers } = after(commit);
    const isCleared = (other: InspectedChange) =>
      graph.reaches(baseline, other.commit) || passes(decideChange(other, after(other.onto[0]), waivers));
    const cleared = [...rejectedEdits.keys()].find(isCleared);
    if (cleared) accept(cleared, commit);
  }

  for (const change of edits) {
    const policy = after(change.onto[0]);
    const decision = decideChange(change, policy, policy.waivers);
    if (passes(decision)) accept(change, change.commit);
    else rejectedEdits.set(change, decision);
  }
  return { after, rejectedEdits };
}
