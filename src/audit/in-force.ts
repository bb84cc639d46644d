// Which policy is in force where. Pure.
import { uniqueBy } from "../base/collections.js";
import { applyEdit } from "../policy/edit.js";
import type { Policy } from "../policy/policy.js";
import type { InspectedChange } from "./change.js";
import type { Graph } from "./graph.js";
import { type Judgement, judgeChange, passes } from "./judge.js";

export interface PolicyFacts {
  graph: Graph;
  first: Policy;
  /** Those that edit the policy are taken from these. */
  changes: readonly InspectedChange[];
  /** Lays flags and defaults over what the file says. */
  adjust(policy: Policy): Policy;
}

export interface InForce {
  /** The policy that judges what lands on this commit. With none, the first. */
  after(commit: string | undefined): Policy;
  /** Edits that have not taken effect, and why. */
  refused: Map<InspectedChange, Judgement>;
}

/** An edit takes effect once its change passes: when it lands, or when a later edit that passes waives it. */
export function settlePolicy({ graph, first, changes, adjust }: PolicyFacts): InForce {
  const editing = changes.filter(({ edit }) => edit !== null);
  const edits = graph.oldestFirst(
    uniqueBy(editing, ({ commit }) => commit),
    ({ commit }) => commit,
  );
  /** The commit from which each edit counts. */
  const since = new Map<InspectedChange, string>();
  const refused = new Map<InspectedChange, Judgement>();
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
      graph.reaches(baseline, other.commit) || passes(judgeChange(other, after(other.onto[0]), waivers));
    const cleared = [...refused.keys()].find(isCleared);
    if (cleared) accept(cleared, commit);
  }

  for (const change of edits) {
    const policy = after(change.onto[0]);
    const judgement = judgeChange(change, policy, policy.waivers);
    if (passes(judgement)) accept(change, change.commit);
    else refused.set(change, judgement);
  }
  return { after, refused };
}
