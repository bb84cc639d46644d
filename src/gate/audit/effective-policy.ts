// Which policy is in force where. Pure.

import { applyEdit } from "../../core/policy/edit.js";
import type { Policy } from "../../core/policy/policy.js";
import { uniqueBy } from "../../util/collections.js";
import type { InspectedChange } from "./change.js";
import type { CommitGraph } from "./commit-graph.js";
import { type ChangeDecision, decideChange, passes } from "./decide-change.js";

export interface PolicyFacts {
  graph: CommitGraph;
  first: Policy;
  /** Those that edit the policy are taken from these. */
  changes: readonly InspectedChange[];
  /** Lays flags and defaults over what the file says. */
  adjust(policy: Policy): Policy;
}

export interface EffectivePolicy {
  /** The policy that judges what lands on this commit. With none, the first. */
  after(commit: string | undefined): Policy;
  /** Edits that have not taken effect, and why. */
  refused: Map<InspectedChange, ChangeDecision>;
}

/** An edit takes effect once its change passes: when it lands, or when a later edit that passes waives it. */
export function resolveEffectivePolicy({ graph, first, changes, adjust }: PolicyFacts): EffectivePolicy {
  const editing = changes.filter(({ edit }) => edit !== null);
  const edits = graph.oldestFirst(
    uniqueBy(editing, ({ commit }) => commit),
    ({ commit }) => commit,
  );
  /** The commit from which each edit counts. */
  const since = new Map<InspectedChange, string>();
  const refused = new Map<InspectedChange, ChangeDecision>();
  const folded = new Map<string, Policy>();

  function after(commit = ""): Policy {
    const counted = edits.filter((change) => graph.reaches(commit, since.get(change) ?? ""));
    const key = counted.map((change) => change.commit).join();
    const policy =
      folded.get(key) ?? adjust(counted.reduce((sum, { edit }) => (edit ? applyEdit(sum, edit) : sum), first));
    folded.set(key, policy);
    return policy;
  }

  function accept(change: InspectedChange, commit: string): void {
    since.set(change, commit);
    refused.delete(change);
    const { baseline = "", waivers } = after(commit);
    const isCleared = (other: InspectedChange) =>
      graph.reaches(baseline, other.commit) || passes(decideChange(other, after(other.onto[0]), waivers));
    const cleared = [...refused.keys()].find(isCleared);
    if (cleared) accept(cleared, commit);
  }

  for (const change of edits) {
    const policy = after(change.onto[0]);
    const judgement = decideChange(change, policy, policy.waivers);
    if (passes(judgement)) accept(change, change.commit);
    else refused.set(change, judgement);
  }
  return { after, refused };
}
