import type { PolicyHistory } from "../../core/policy/history.js";
import type { Policy } from "../../core/policy/policy.js";
import { isInRulesFolder } from "../../core/policy/rules.js";
import { memo } from "../../util/memo.js";
import { altersRules, RuleChangeReader } from "../rule-changes/rule-changes.js";
import type { Change, InspectedChange } from "./change.js";
import type { CommitGraph } from "./commit-graph.js";
import { expandId } from "./git/history.js";
import { loadInto } from "./verify-attribution.js";

/** Looks at the files that changes touch. */
export class ChangeInspector {
  readonly #history: PolicyHistory;
  readonly #graph: CommitGraph;
  /** The commit of this graph that brought the first policy. */
  readonly #adoption: string | null;
  readonly #expand = memo(async (id: string) => (id.length === 40 ? id : expandId(this.#history.root, id)));
  readonly #ruleChanges: RuleChangeReader;

  /** With no maintainers, no verdict depends on an added ignore, so no file is read to find one. */
  constructor(history: PolicyHistory, graph: CommitGraph, adoption: string | null, hasMaintainers: boolean) {
    this.#ruleChanges = new RuleChangeReader(history.root, hasMaintainers);
    this.#history = history;
    this.#graph = graph;
    this.#adoption = adoption;
  }

  /** A policy with full commit ids, and with its baseline in the graph. An id that names no one commit stays as it is. */
  readonly pin = memo(async (policy: Policy): Promise<Policy> => {
    const full = async (id: string) => (await this.#expand(id)) ?? id;
    const baseline = policy.baseline && (await full(policy.baseline));
    if (baseline && baseline.length >= 40) await loadInto(this.#graph, this.#history.root, [baseline]);
    const waivers = [];
    for (const { commit, reason } of policy.waivers) waivers.push({ commit: await full(commit), reason });
    return { ...policy, baseline, waivers };
  });

  async inspect(changes: readonly Change[]): Promise<InspectedChange[]> {
    const bases = changes.map(({ commit, onto }) => onto[0] ?? commit);
    const [altered, before, after] = await Promise.all([
      this.#ruleChanges.read(changes.map(({ commit, onto }) => ({ from: onto[0], to: commit }))),
      this.#history.at(bases),
      this.#history.at(changes.map(({ commit }) => commit)),
    ]);
    const inspected: InspectedChange[] = [];
    for (const [index, change] of changes.entries()) {
      const { touched = [], files = [], ignores = [] } = altered[index] ?? {};
      const was = (change.onto.length > 0 && before[index]?.policy) || null;
      const now = after[index]?.policy ?? null;
      const isOld = this.#adoption !== null && this.#graph.reaches(this.#adoption, change.commit);
      // When a merge adopts the policy, a commit on its side is the one that adds the file.
      const isAdoption = change.commits.includes(this.#adoption ?? "") || (isOld && was === null && now !== null);
      const isEdit = now !== null && now !== was && !isOld;
      inspected.push({
        ...change,
        edit: isEdit ? { was: was && (await this.pin(was)), now: await this.pin(now) } : null,
        changesRules: altersRules({ files, ignores }),
        isAdoption,
        isExempt: isAdoption && touched.length > 0 && touched.every(isInRulesFolder),
      });
    }
    return inspected;
  }
}
