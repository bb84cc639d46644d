// Finds the direct pushes that are exact cherry-picks of a pull request on another covered branch. Trees decide: a
// commit's message can say anything, and a patch id ignores where in a file the lines go.
import { blobsAt } from "../../core/policy/history.js";
import type { Policy } from "../../core/policy/policy.js";
import { SPEC_PATH } from "../../core/spec/spec.js";
import { mergeBases } from "../../util/git/changes.js";
import { git } from "../../util/git/git.js";
import { presentCommits } from "../../util/git/objects.js";
import { fetchCommits, remoteRefs } from "../../util/git/remote.js";
import { isSharedBranch } from "./brought-changes.js";
import type { InspectedChange } from "./change.js";
import type { CommitGraph } from "./commit-graph.js";
import { decideChange, passes } from "./decide-change.js";
import { resolveEffectivePolicy } from "./effective-policy.js";
import { type GatedHistory, type GatedHistorySources, openGatedHistory } from "./gated-history.js";
import { cherryPickedTree } from "./git/merges.js";
import { loadCommitsInto } from "./verify-attribution.js";

const MAX_BRANCHES = 10;
const HEADS = "refs/heads/";

/** Sets `pickedFrom` on each commit of a cherry-pick. The decision judges that pull request's reviews. */
export async function markCherryPicks(
  sources: GatedHistorySources,
  { graph, policy }: GatedHistory,
  changes: readonly InspectedChange[],
): Promise<InspectedChange[]> {
  const isCandidate = ({ attribution, onto, edit, filesBeyondRelease }: InspectedChange) =>
    !attribution && onto.length === 1 && edit === null && filesBeyondRelease?.length !== 0;
  const unexplained = new Map(changes.filter(isCandidate).map((change) => [change.commit, change]));
  const origins = new Map<string, InspectedChange>();
  for (const tip of unexplained.size > 0 ? await otherBranchTips(sources, graph, policy) : []) {
    if (unexplained.size === 0) break;
    const originals = await pullsOnlyOn(sources, tip, graph.tip);
    // Newest first, since a pull request of several commits is proved by the last of their copies.
    for (const last of [...unexplained.values()].reverse()) {
      const pick = await findOriginal(sources.root, graph, runEndingAt(last, unexplained), originals);
      if (!pick) continue;
      const { original, copies } = pick;
      const hadOtherRules =
        original.hadOtherRules || (await missesSpecEdit(sources.root, original, copies.at(-1) ?? last));
      for (const { commit } of copies) {
        origins.set(commit, { ...original, hadOtherRules });
        unexplained.delete(commit);
      }
    }
  }
  return changes.map((change) => ({ ...change, pickedFrom: origins.get(change.commit) }));
}

/** The branches that the policy names in full come first, since fixes usually start there. */
async function otherBranchTips({ root, remote }: GatedHistorySources, graph: CommitGraph, policy: Policy) {
  const from = { root, remote: remote ?? "." };
  const refs = await remoteRefs(from, `${HEADS}*`);
  const isNamed = (ref: string) => Number(policy.branches.includes(ref.slice(HEADS.length)));
  const tips = [...refs]
    .filter(([ref, tip]) => isSharedBranch(policy, ref.slice(HEADS.length)) && !graph.reaches(graph.tip, tip))
    .sort(([a], [b]) => isNamed(b) - isNamed(a) || b.localeCompare(a, "en", { numeric: true }))
    .slice(0, MAX_BRANCHES)
    .map(([, tip]) => tip);
  await fetchCommits(from, tips, async () => refs);
  const present = await presentCommits(root, tips);
  return tips.filter((tip) => present.has(tip));
}

/** What the release already holds is left out, or a change that was reverted could be pushed again. */
async function pullsOnlyOn(sources: GatedHistorySources, tip: string, released: string): Promise<InspectedChange[]> {
  const origin = await sources.history.origin(tip, sources.remote);
  if (!origin) return [];
  const gated = await openGatedHistory(sources, tip, origin);
  const { graph, changesIn, policy } = gated;
  await loadCommitsInto(graph, sources.root, [released]);
  const changes = await changesIn(graph.between(tip, [released]));
  // Anyone who may create a covered branch could push weaker rules to it, and have the bot approve by those.
  const { after } = resolveEffectivePolicy({ ...gated, changes: gated.edits });
  const unapproved = changes.filter(
    (change) => change.changesRules && !passes(decideChange(change, after(change.onto[0]), policy.waivers)),
  );
  return changes
    .filter(({ attribution, brought = [] }) => attribution && brought.length === 0)
    .map((change) => ({
      ...change,
      hadOtherRules: unapproved.some(({ commit }) => graph.reaches(change.onto[0] ?? "", commit)),
    }));
}

/** Whether the copy's branch has a spec that the original's branch has not had since the two parted. */
async function missesSpecEdit(root: string, original: InspectedChange, copy: InspectedChange): Promise<boolean> {
  const [theirs = "", ours = ""] = [original.onto[0], copy.onto[0]];
  const edits = await git(root, ["rev-list", "--first-parent", theirs, `^${ours}`, "--", SPEC_PATH]);
  const commits = [ours, ...(await mergeBases(root, theirs, ours)), ...edits.split("\n").filter(Boolean)];
  const [own = null, ...known] = (await blobsAt(root, commits, SPEC_PATH)).slice(0, commits.length);
  return !known.includes(own);
}

/** The unbroken sequence of unexplained commits that ends with this one, newest first. */
function runEndingAt(last: InspectedChange, unexplained: ReadonlyMap<string, InspectedChange>): InspectedChange[] {
  const run: InspectedChange[] = [];
  for (let next = unexplained.get(last.commit); next; next = unexplained.get(next.onto[0] ?? "")) run.push(next);
  return run;
}

/** Only a whole pull request was approved, so a part of one never matches. */
async function findOriginal(
  root: string,
  graph: CommitGraph,
  run: readonly InspectedChange[],
  originals: readonly InspectedChange[],
): Promise<{ original: InspectedChange; copies: InspectedChange[] } | null> {
  const [last] = run;
  if (!last) return null;
  const { tree, subject } = graph.get(last.commit);
  const mayMatch = ({ ruleChanges, attribution }: InspectedChange) =>
    last.ruleChanges.touched.some((path) => ruleChanges.touched.includes(path)) ||
    subject.includes(attribution?.pull.title ?? "\n");
  for (const original of originals.filter(mayMatch)) {
    const [from] = original.onto;
    // Longest first, since applying a change on top of a part of itself gives the same tree.
    for (const [index, { onto }] of [...run.slice(0, original.commits.length).entries()].reverse()) {
      const start = graph.get(onto[0] ?? "").tree;
      const picked = start === tree ? null : await cherryPickedTree(root, start, { from, to: original.commit });
      if (picked === tree) return { original, copies: run.slice(0, index + 1) };
    }
  }
  return null;
}
