// Follows the policy from its adoption to a commit, asking the forge about each edit on the way.

import { decideApproval } from "../../adapters/forges/approval.js";
import type { PolicyHistory, PolicyOrigin } from "../../core/policy/history.js";
import { matchesRef, normaliseLogins, type Policy } from "../../core/policy/policy.js";
import { isInRulesFolder } from "../../core/policy/rules.js";
import { UserError } from "../../util/errors.js";
import { changedFiles } from "../../util/git/changes.js";
import { AccountCheck } from "./account-check.js";
import { type AttributionPreferences, CommitAttributor } from "./attribute-commits.js";
import { markBranchUpdates } from "./branch-updates.js";
import { BroughtChangeFinder } from "./brought-changes.js";
import { type Change, type InspectedChange, mapChanges } from "./change.js";
import { CommitGraph } from "./commit-graph.js";
import { type PolicyFacts, resolveEffectivePolicy } from "./effective-policy.js";
import type { FormerAccounts } from "./former-accounts.js";
import { readCommits } from "./git/history.js";
import { createMerger } from "./git/merges.js";
import { ChangeInspector } from "./inspect.js";
import type { AuditOptions } from "./options.js";
import type { Adoption } from "./range.js";
import { RetargetCheck } from "./retargets.js";
import type { AuditSources } from "./verify-attribution.js";

export interface GatedHistorySources extends Omit<AuditSources, "graph"> {
  history: PolicyHistory;
  options: Pick<AuditOptions, "reviewers" | "branches">;
}

/** The history of one commit, with the policy that is in force at it. */
export interface GatedHistory extends Omit<PolicyFacts, "changes"> {
  policy: Policy;
  edits: InspectedChange[];
  adoption: Adoption | null;
  /** Those found so far. */
  formerAccounts: FormerAccounts;
  inspect(changes: readonly Change[]): Promise<InspectedChange[]>;
  changesIn(range: ReadonlySet<string>): Promise<InspectedChange[]>;
}

export async function openGatedHistory(
  sources: GatedHistorySources,
  tip: string,
  origin: PolicyOrigin,
): Promise<GatedHistory> {
  const { root, history } = sources;
  const [commits, versions] = await Promise.all([readCommits(root, [tip]), history.versionsOf(tip)]);
  const graph = new CommitGraph(tip, commits);
  const adoption = origin.trunk === null ? origin.adoption : null;
  // A branch that was created before the policy was adopted inherits the default branch's current policy, including its
  // waivers and covered branches.
  const inherited =
    origin.trunk === null
      ? origin.first
      : await requireEffectivePolicy(sources, origin.trunk, { ...origin, trunk: null });
  const written = versions.flatMap(({ policy }) => policy ?? []);
  const inspector = new ChangeInspector(history, graph, adoption, [inherited, ...written]);
  const first = await inspector.withFullIds(inherited);

  const knownPolicies = [first, ...written];
  const applyOverrides = await createOverrides(sources, knownPolicies);
  const attributor = new CommitAttributor({ ...sources, graph }, preferencesOf(knownPolicies.map(applyOverrides)));
  const retargets = new RetargetCheck(
    { ...sources, graph },
    knownPolicies.map(applyOverrides),
    () => attributor.merged,
  );
  const finder = new BroughtChangeFinder(graph, attributor, createMerger(root), knownPolicies.map(applyOverrides));
  const acceptsUpdates = knownPolicies.some(({ acceptBranchUpdates }) => acceptBranchUpdates);
  const inspect = async (changes: readonly Change[]) => {
    const whole: Change[] = [];
    for (const change of changes) whole.push(await finder.apply(change));
    const inspected = await inspector.inspect(whole);
    return acceptsUpdates ? mapChanges(inspected, (change) => withBranchUpdates(sources, change)) : inspected;
  };
  // Retargets come last, since they are read only for an approval that would count.
  const withRetargets = (changes: readonly InspectedChange[]) =>
    mapChanges(changes, (change) => retargets.apply(change));
  const accounts = new AccountCheck({ ...sources, graph }, { graph, first, applyOverrides });
  const traced = await inspect(await traceEdits(history, graph, attributor, adoption));
  const edits = await withRetargets(await accounts.applyToEdits(traced));
  const complete = async (changes: readonly Change[]) =>
    withRetargets(await accounts.apply(await inspect(changes), edits));
  const policy = resolveEffectivePolicy({ graph, first, changes: edits, applyOverrides }).after(tip);
  if (policy.baseline !== undefined && !graph.has(policy.baseline)) {
    throw new UserError(
      `The policy's baseline, ${policy.baseline}, does not identify exactly one commit of this clone. Fetch it, or correct it.`,
    );
  }
  return {
    graph,
    first,
    applyOverrides,
    policy,
    edits,
    adoption: await adoptionAt(root, graph, adoption ?? versions.find((version) => version.policy)?.commit),
    formerAccounts: accounts.former,
    inspect: complete,
    changesIn: async (range) => complete(await attributor.changesIn(range)),
  };
}

async function withBranchUpdates(sources: GatedHistorySources, change: InspectedChange): Promise<InspectedChange> {
  const { attribution, onto } = change;
  if (!attribution?.reviews || !attribution.head || !attribution.isTraced || !onto[0]) return change;
  const reviews = await markBranchUpdates(sources, attribution.reviews, { head: attribution.head, base: onto[0] });
  return { ...change, attribution: { ...attribution, reviews } };
}

async function adoptionAt(root: string, graph: CommitGraph, commit: string | undefined): Promise<Adoption | null> {
  if (commit === undefined) return null;
  const isRoot = graph.get(commit).parents.length === 0;
  const [files] = isRoot ? await changedFiles(root, [{ from: undefined, to: commit }]) : [];
  return { commit, precedesAllCode: files?.every(({ path }) => isInRulesFolder(path)) ?? false };
}

/** The policy in force at `tip`. Rejects when it is unknown whether an edit was approved. */
export async function requireEffectivePolicy(
  sources: GatedHistorySources,
  tip: string,
  origin: PolicyOrigin,
): Promise<Policy> {
  const gated = await openGatedHistory(sources, tip, origin);
  const { rejectedEdits } = resolveEffectivePolicy({ ...gated, changes: gated.edits });
  const unknown = [...rejectedEdits.values()].find(({ status }) => status === "unknown");
  if (unknown) throw new UserError(`Cannot tell which policy is in force: ${unknown.reason}`);
  return gated.policy;
}

async function createOverrides(
  { forge, options }: GatedHistorySources,
  knownPolicies: readonly Policy[],
): Promise<GatedHistory["applyOverrides"]> {
  const { reviewers = [], branches = [] } = options;
  const needsDefaultBranch = branches.length === 0 && knownPolicies.some((policy) => policy.branches.length === 0);
  const defaultBranch = needsDefaultBranch ? await forge.defaultBranch() : null;
  return (policy) => ({
    ...policy,
    reviewers: reviewers.length > 0 ? normaliseLogins(reviewers) : policy.reviewers,
    branches: [
      ...([branches, policy.branches].find((globs) => globs.length > 0) ??
        (defaultBranch ? [defaultBranch] : ["main", "master"])),
    ],
  });
}

function preferencesOf(policies: readonly Policy[]): AttributionPreferences {
  return {
    isCoveredBranch: (branch) => policies.some(({ branches }) => matchesRef(branches, branch)),
    isLikelyApproved: ({ attribution }) =>
      policies.some(
        (policy) =>
          attribution?.head &&
          decideApproval({ ...attribution.pull, head: attribution.head }, attribution.reviews ?? [], policy).outcome ===
            "approved",
      ),
  };
}

/** The changes that touched the policy file since its adoption, the latest first. */
async function traceEdits(
  history: PolicyHistory,
  graph: CommitGraph,
  attributor: CommitAttributor,
  adoption: string | null,
) {
  const changes: Change[] = [];
  // Each step continues from the commit that the change landed on. Following first parents alone could lead into a pull
  // request's own commits.
  for (let tip: string | undefined = graph.tip; tip !== undefined; tip = changes.at(-1)?.onto[0]) {
    const versions = await history.versionsOf(graph.isOnMainline(tip) ? graph.tip : tip);
    const from = tip;
    const edited = versions.findLast(({ commit }) => graph.reaches(from, commit))?.commit;
    if (!edited || graph.reaches(adoption ?? "", edited)) break;
    const later: string[] = [];
    for (let id = tip; id !== edited; id = graph.get(id).parents[0] ?? edited) later.push(id);
    changes.push(await attributor.changeHolding(edited, later.reverse()));
  }
  return changes;
}
