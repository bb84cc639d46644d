import type { PolicyHistory } from "../../core/policy/history.js";
import type { Policy } from "../../core/policy/policy.js";
import { isInRulesFolder } from "../../core/policy/rules.js";
import { includesOf, matchGlobs, type PathTest } from "../../core/scope/globs.js";
import { memo } from "../../util/memo.js";
import { altersRules, RuleChangeReader } from "../rule-changes/rule-changes.js";
import { coversSeveralBranches } from "./brought-changes.js";
import type { Change, InspectedChange } from "./change.js";
import type { CommitGraph } from "./commit-graph.js";
import { expandId } from "./git/history.js";
import { loadCommitsInto } from "./verify-attribution.js";

/** How many direct commits are read only to suggest `release_files`. */
const MAX_SUGGESTIONS = 20;

/** Looks at the files that changes touch. */
export class ChangeInspector {
  readonly #history: PolicyHistory;
  readonly #graph: CommitGraph;
  /** The commit of this graph that added the first policy. */
  readonly #adoption: string | null;
  readonly #expand = memo(async (id: string) => (id.length === 40 ? id : expandId(this.#history.root, id)));
  readonly #ruleChanges: RuleChangeReader;
  readonly #mayBeReleaseFile: PathTest;
  #suggestionsLeft = MAX_SUGGESTIONS;

  /** `policies` are all that may be in force. They say what is worth reading. */
  constructor(history: PolicyHistory, graph: CommitGraph, adoption: string | null, policies: readonly Policy[]) {
    const findsIgnores = policies.some((policy) => policy.maintainers.length > 0 || coversSeveralBranches(policy));
    this.#ruleChanges = new RuleChangeReader(history.root, findsIgnores);
    this.#mayBeReleaseFile = matchGlobs(policies.flatMap(({ releaseFiles = [] }) => includesOf(releaseFiles)));
    this.#history = history;
    this.#graph = graph;
    this.#adoption = adoption;
  }

  /**
   * Expands a policy's commit ids, and loads its baseline into the graph. An unknown or ambiguous id stays as it is.
   */
  readonly withFullIds = memo(async (policy: Policy): Promise<Policy> => {
    const fullId = async (id: string) => (await this.#expand(id)) ?? id;
    const baseline = policy.baseline && (await fullId(policy.baseline));
    if (baseline && baseline.length >= 40) await loadCommitsInto(this.#graph, this.#history.root, [baseline]);
    const waivers = [];
    for (const { commit, reason } of policy.waivers) waivers.push({ commit: await fullId(commit), reason });
    return { ...policy, baseline, waivers };
  });

  async inspect(changes: readonly Change[]): Promise<InspectedChange[]> {
    const bases = changes.map(({ commit, onto }) => onto[0] ?? commit);
    const [ruleChanges, before, after] = await Promise.all([
      this.#ruleChanges.read(changes.map(({ commit, onto }) => ({ from: onto[0], to: commit }))),
      this.#history.at(bases),
      this.#history.at(changes.map(({ commit }) => commit)),
    ]);
    const inspected: InspectedChange[] = [];
    for (const [index, change] of changes.entries()) {
      const { touched = [], files = [], ignores = [] } = ruleChanges[index] ?? {};
      const oldPolicy = (change.onto.length > 0 && before[index]?.policy) || null;
      const newPolicy = after[index]?.policy ?? null;
      const landed = change.broughtFrom?.by ?? change.commit;
      const isUpToAdoption = this.#adoption !== null && this.#graph.reaches(this.#adoption, landed);
      // When a merge adopts the policy, the file is added by one of the merged commits.
      const isAdoption =
        change.commits.includes(this.#adoption ?? "") || (isUpToAdoption && oldPolicy === null && newPolicy !== null);
      const isEdit = newPolicy !== null && newPolicy !== oldPolicy && !isUpToAdoption;
      inspected.push({
        ...change,
        edit: isEdit
          ? { before: oldPolicy && (await this.withFullIds(oldPolicy)), after: await this.withFullIds(newPolicy) }
          : null,
        brought: change.brought && (await this.inspect(change.brought)),
        filesBeyondRelease: await this.#filesBeyondRelease(change, touched),
        policyBefore: oldPolicy,
        ruleChanges: { touched, files, ignores },
        changesRules: altersRules({ files, ignores }),
        isAdoption,
        isExempt: isAdoption && touched.length > 0 && touched.every(isInRulesFolder),
      });
    }
    return inspected;
  }

  async #filesBeyondRelease({ attribution, commit, onto }: Change, touched: readonly string[]) {
    const [from, second] = onto;
    if (attribution || !from || second || touched.length === 0) return undefined;
    if (!touched.every(this.#mayBeReleaseFile) && this.#suggestionsLeft-- <= 0) return undefined;
    const { filesBeyondRelease } = await import("./release-files/release-commit.js");
    return filesBeyondRelease(this.#history.root, { from, to: commit }, touched);
  }
}
