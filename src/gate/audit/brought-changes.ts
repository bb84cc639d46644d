// A pull request from one covered branch into another, such as develop into main, brings that branch's history with
// it. Its approval does not stand in for the reviews that were due there, so those changes are audited one by one.
import type { Pull } from "../../adapters/forges/forge.js";
import { matchesRef, type Policy } from "../../core/policy/policy.js";
import type { CommitAttributor } from "./attribute-commits.js";
import type { Change } from "./change.js";
import type { CommitGraph } from "./commit-graph.js";
import type { Merger } from "./git/merges.js";

/** Whether every change to this branch needs a review. A glob such as `*` also matches people's own branches, so it does not count. */
export function isSharedBranch({ branches }: Pick<Policy, "branches">, name: string): boolean {
  const specific = branches.filter((glob) => !glob.startsWith("*"));
  return matchesRef(specific, name);
}

export function isFromSharedBranch(policy: Pick<Policy, "branches">, { headBranch, base, isFromFork }: Pull): boolean {
  return !isFromFork && headBranch !== base && isSharedBranch(policy, headBranch);
}

export function coversSeveralBranches({ branches }: Policy): boolean {
  return branches.length > 1 || branches.some((glob) => /[*?{[]/.test(glob));
}

export class BroughtChangeFinder {
  /** `policies` are all that may be in force. */
  constructor(
    readonly graph: CommitGraph,
    readonly attributor: CommitAttributor,
    readonly merger: Merger,
    readonly policies: readonly Policy[],
  ) {}

  /** The change, with the changes that it brings. Nothing that `known` reaches is among them. */
  async apply(change: Change, known: readonly string[] = []): Promise<Change> {
    const { graph, attributor, policies } = this;
    const { attribution } = change;
    if (!attribution?.head || !attribution.isTraced || !policies.some(coversSeveralBranches)) return change;
    const { pull, head } = attribution;
    const isWhole = policies.some((policy) => isFromSharedBranch(policy, pull));
    const excluded = [...known, ...change.onto];
    await attributor.listBackTo([...graph.between(head, excluded)]);
    if (isWhole) excluded.push(...(await this.#lastSquashedHead(change, pull)));
    const incoming = graph.between(head, excluded);

    const brought: Change[] = [];
    for (const [tip, branch] of isWhole ? [[head, pull.headBranch] as const] : this.#sharedTips(incoming, pull)) {
      for (const found of await attributor.changesIn(graph.between(tip, excluded), { tip, except: pull })) {
        if (await this.#isPlainMerge(found)) continue;
        const { brought: nested = [], ...own } = await this.apply(found, excluded);
        brought.push(...nested, { ...own, broughtFrom: { branch, by: change.commit } });
      }
      excluded.push(tip);
    }
    return { ...change, brought, isBroughtWhole: isWhole };
  }

  /** A branch that was cut from a shared one, as a release branch is, holds the commits that pull requests left there. */
  #sharedTips(incoming: ReadonlySet<string>, pull: Pull): (readonly [commit: string, branch: string])[] {
    const isShared = ({ base }: Pull) => base !== pull.base && this.policies.some((one) => isSharedBranch(one, base));
    const branchOf = (commit: string) => this.attributor.pullsLandedAs(commit).find(isShared)?.base;
    return this.graph.newest([...incoming].filter(branchOf)).map((commit) => [commit, branchOf(commit) ?? ""] as const);
  }

  /** After a squash or a rebase, git does not show that the branch's older commits were brought in before. */
  async #lastSquashedHead({ onto: [base = ""] }: Change, pull: Pull): Promise<string[]> {
    const { graph, attributor } = this;
    const earlier = attributor.merged.flatMap(({ landedAs, headBranch, base: into, isFromFork }) =>
      landedAs && !isFromFork && headBranch === pull.headBranch && into === pull.base && graph.reaches(base, landedAs)
        ? [landedAs]
        : [],
    );
    const [last] = graph.newest(earlier);
    if (!last || graph.get(last).parents.length > 1) return [];
    const { attribution } = await attributor.changeHolding(last, []);
    return attribution?.head && attribution.isTraced && attribution.mismatch === null ? [attribution.head] : [];
  }

  /** Merging main back into develop adds nothing of its own, and both of its parents are audited. */
  async #isPlainMerge({ attribution, commit }: Change): Promise<boolean> {
    const { parents, tree } = this.graph.get(commit);
    const [first = "", second = ""] = parents;
    return !attribution && parents.length === 2 && (await this.merger.merge(first, second)) === tree;
  }
}
