// Follows the policy from its adoption to a commit, asking the forge about each edit on the way.
import { UserError } from "../base/errors.js";
import { judgeApproval } from "../forge/approval.js";
import { changedFiles } from "../git/changes.js";
import type { PolicyHistory, PolicyOrigin } from "../policy/history.js";
import { matchesRef, type Policy, tidyLogins } from "../policy/policy.js";
import { isInRulesFolder } from "../policy/rules.js";
import type { Change, InspectedChange } from "./change.js";
import type { Sources } from "./claims.js";
import { readCommits } from "./git/history.js";
import { Graph } from "./graph.js";
import { type PolicyFacts, settlePolicy } from "./in-force.js";
import { Inspector } from "./inspect.js";
import { Ledger, type Preferences } from "./ledger.js";
import type { AuditOptions } from "./options.js";
import type { Adoption } from "./range.js";
import { RetargetCheck } from "./retargets.js";

export interface GateSources extends Omit<Sources, "graph"> {
  history: PolicyHistory;
  options: Pick<AuditOptions, "reviewers" | "branches">;
}

/** The history of one commit, with the policy that is in force at it. */
export interface Gate extends Omit<PolicyFacts, "changes"> {
  policy: Policy;
  edits: InspectedChange[];
  adoption: Adoption | null;
  retargets: RetargetCheck;
  changesIn(range: ReadonlySet<string>): Promise<InspectedChange[]>;
}

export async function openGate(sources: GateSources, tip: string, origin: PolicyOrigin): Promise<Gate> {
  const { root, history } = sources;
  const [commits, versions] = await Promise.all([readCommits(root, [tip]), history.versionsOf(tip)]);
  const graph = new Graph(tip, commits);
  const adoption = origin.trunk === null ? origin.adoption : null;
  // A branch cut before the adoption takes the trunk's policy as it stands, with its waivers and later branches.
  const inherited =
    origin.trunk === null ? origin.first : await settledPolicy(sources, origin.trunk, { ...origin, trunk: null });
  const hasMaintainers = [inherited, ...versions.map(({ policy }) => policy)].some((one) => one?.maintainers.length);
  const inspector = new Inspector(history, graph, adoption, hasMaintainers);
  const first = await inspector.pin(inherited);

  const known = [first, ...versions.flatMap(({ policy }) => policy ?? [])];
  const adjust = await adjuster(sources, known);
  const ledger = new Ledger({ ...sources, graph }, preferencesOf(known.map(adjust)));
  const retargets = new RetargetCheck({ ...sources, graph }, known.map(adjust), () => ledger.merged);
  const traced = await inspector.inspect(await traceEdits(history, graph, ledger, adoption));
  const edits = await Promise.all(traced.map((change) => retargets.apply(change)));
  const policy = settlePolicy({ graph, first, changes: edits, adjust }).after(tip);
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

async function adoptionAt(root: string, graph: Graph, commit: string | undefined): Promise<Adoption | null> {
  if (commit === undefined) return null;
  const isRoot = graph.get(commit).parents.length === 0;
  const [files] = isRoot ? await changedFiles(root, [{ from: undefined, to: commit }]) : [];
  return { commit, precedesAllCode: files?.every(({ path }) => isInRulesFolder(path)) ?? false };
}

/** The policy in force at `tip`. Rejects when the fate of an edit is unknown. */
export async function settledPolicy(sources: GateSources, tip: string, origin: PolicyOrigin): Promise<Policy> {
  const gate = await openGate(sources, tip, origin);
  const { refused } = settlePolicy({ ...gate, changes: gate.edits });
  const unknown = [...refused.values()].find(({ status }) => status === "unknown");
  if (unknown) throw new UserError(`Cannot tell which policy is in force: ${unknown.reason}`);
  return gate.policy;
}

async function adjuster({ forge, options }: GateSources, known: readonly Policy[]): Promise<Gate["adjust"]> {
  const { reviewers = [], branches = [] } = options;
  const isAsked = branches.length === 0 && known.some((policy) => policy.branches.length === 0);
  const named = isAsked ? await forge.defaultBranch() : null;
  return (policy) => ({
    ...policy,
    reviewers: reviewers.length > 0 ? tidyLogins(reviewers) : policy.reviewers,
    branches: [
      ...([branches, policy.branches].find((globs) => globs.length > 0) ?? (named ? [named] : ["main", "master"])),
    ],
  });
}

function preferencesOf(policies: readonly Policy[]): Preferences {
  return {
    isCoveredBranch: (branch) => policies.some(({ branches }) => matchesRef(branches, branch)),
    isLikelyApproved: ({ claim }) =>
      policies.some(
        (policy) =>
          claim?.head &&
          judgeApproval({ ...claim.pull, head: claim.head }, claim.reviews ?? [], policy).outcome === "approved",
      ),
  };
}

/** The changes that touched the policy file since its adoption, the latest first. */
async function traceEdits(history: PolicyHistory, graph: Graph, ledger: Ledger, adoption: string | null) {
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
