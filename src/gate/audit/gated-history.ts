// Follows the policy from its adoption to a commit, asking the forge about each edit on the way.

import { decideApproval } from "../../adapters/forges/approval.js";
import type { PolicyHistory, PolicyOrigin } from "../../core/policy/history.js";
import { matchesRef, normaliseLogins, type Policy } from "../../core/policy/policy.js";
import { isInRulesFolder } from "../../core/policy/rules.js";
import { UserError } from "../../util/errors.js";
import { changedFiles } from "../../util/git/changes.js";
import { type AttributionPreferences, CommitAttributor } from "./attribute-commits.js";
import type { Change, InspectedChange } from "./change.js";
import { CommitGraph } from "./commit-graph.js";
import { type PolicyFacts, resolveEffectivePolicy } from "./effective-policy.js";
import { readCommits } from "./git/history.js";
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
  retargets: RetargetCheck;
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
  // A branch cut before the adoption takes the trunk's policy as it stands, with its waivers and later branches.
  const inherited =
    origin.trunk === null
      ? origin.first
      : await requireEffectivePolicy(sources, origin.trunk, { ...origin, trunk: null });
  const hasMaintainers = [inherited, ...versions.map(({ policy }) => policy)].some((one) => one?.maintainers.length);
  const inspector = new ChangeInspector(history, graph, adoption, hasMaintainers);
  const first = await inspector.pin(inherited);

  const known = [first, ...versions.flatMap(({ policy }) => policy ?? [])];
  const adjust = await adjuster(sources, known);
  const ledger = new CommitAttributor({ ...sources, graph }, preferencesOf(known.map(adjust)));
  const retargets = new RetargetCheck({ ...sources, graph }, known.map(adjust), () => ledger.merged);
  const traced = await inspector.inspect(await traceEdits(history, graph, ledger, adoption));
  const edits = await Promise.all(traced.map((change) => retargets.apply(change)));
  const policy = resolveEffectivePolicy({ graph, first, changes: edits, adjust }).after(tip);
  if (policy.baseline !== undefined && !graph.has(policy.baseline)) {
    throw new UserError(
      `The policy's baseline, ${policy.baseline}, names no one commit of this clone. Fetch it, or correct it.`,
    );
  }
  return {
    graph,
    first,
    adjust,
    policy,
    edits,
    adoption: await adoptionAt(root, graph, adoption ?? versions.find((version) => version.policy)?.commit),
    retargets,
    changesIn: async (range) => inspector.inspect(await ledger.changesIn(range)),
  };
}

async function adoptionAt(root: string, graph: CommitGraph, commit: string | undefined): Promise<Adoption | null> {
  if (commit === undefined) return null;
  const isRoot = graph.get(commit).parents.length === 0;
  const [files] = isRoot ? await changedFiles(root, [{ from: undefined, to: commit }]) : [];
  return { commit, precedesAllCode: files?.every(({ path }) => isInRulesFolder(path)) ?? false };
}

/** The policy in force at `tip`. Rejects when the fate of an edit is unknown. */
export async function requireEffectivePolicy(
  sources: GatedHistorySources,
  tip: string,
  origin: PolicyOrigin,
): Promise<Policy> {
  const gate = await openGatedHistory(sources, tip, origin);
  const { refused } = resolveEffectivePolicy({ ...gate, changes: gate.edits });
  const unknown = [...refused.values()].find(({ status }) => status === "unknown");
  if (unknown) throw new UserError(`Cannot tell which policy is in force: ${unknown.reason}`);
  return gate.policy;
}

async function adjuster(
  { forge, options }: GatedHistorySources,
  known: readonly Policy[],
): Promise<GatedHistory["adjust"]> {
  const { reviewers = [], branches = [] } = options;
  const isAsked = branches.length === 0 && known.some((policy) => policy.branches.length === 0);
  const named = isAsked ? await forge.defaultBranch() : null;
  return (policy) => ({
    ...policy,
    reviewers: reviewers.length > 0 ? normaliseLogins(reviewers) : policy.reviewers,
    branches: [
      ...([branches, policy.branches].find((globs) => globs.length > 0) ?? (named ? [named] : ["main", "master"])),
    ],
  });
}

function preferencesOf(policies: readonly Policy[]): AttributionPreferences {
  return {
    isCoveredBranch: (branch) => policies.some(({ branches }) => matchesRef(branches, branch)),
    isLikelyApproved: ({ claim }) =>
      policies.some(
        (policy) =>
          claim?.head &&
          decideApproval({ ...claim.pull, head: claim.head }, claim.reviews ?? [], policy).outcome === "approved",
      ),
  };
}

/** The changes that touched the policy file since its adoption, the latest first. */
async function traceEdits(
  history: PolicyHistory,
  graph: CommitGraph,
  ledger: CommitAttributor,
  adoption: string | null,
) {
  const changes: Change[] = [];
  // Each step goes on from what the change landed on. First parents alone can lead through a pull request's inside.
  for (let tip: string | undefined = graph.tip; tip !== undefined; tip = changes.at(-1)?.onto[0]) {
    const versions = await history.versionsOf(graph.isOnLine(tip) ? graph.tip : tip);
    const from = tip;
    const edited = versions.findLast(({ commit }) => graph.reaches(from, commit))?.commit;
    if (!edited || graph.reaches(adoption ?? "", edited)) break;
    const later: string[] = [];
    for (let id = tip; id !== edited; id = graph.get(id).parents[0] ?? edited) later.push(id);
    changes.push(await ledger.changeHolding(edited, later.reverse()));
  }
  return changes;
}
