// Finds which commits belong to a pull request, and whether what landed equals the result of merging its head. Only
// trees and parents decide: the merge style that the forge reports is not used.

import { shortId } from "../../util/git/short-id.js";
import type { CommitGraph } from "./commit-graph.js";
import type { Merger } from "./git/merges.js";

export interface Landing {
  commits: string[];
  onto: string[];
  mismatch: string | null;
}

export type IsPullCommit = (commit: string) => boolean;

export interface LandingInput {
  graph: CommitGraph;
  merger: Merger;
  /** The commit that the forge says the pull request landed as. */
  tip: string;
  head: string;
  /** In a stack: the head of the layer below, if this head holds it and it landed squashed or rebased. */
  below?: string;
  /** Whether another pull request landed as this commit. */
  isLandedByOtherPull(commit: string): boolean;
  /**
   * Which of the head's ancestors the forge showed as part of the pull request, or null when it does not say.
   * `isNeeded` is false where the answer only serves as a further check.
   */
  pullCommitTest(isNeeded: boolean): Promise<IsPullCommit | null>;
}

export function traceLanding(input: LandingInput): Promise<Landing> {
  const { graph, tip, head } = input;
  const [landed, approved] = [graph.get(tip), graph.get(head)];
  // A merge template may amend the message of a head that is otherwise fast-forwarded.
  const isHead = landed.tree === approved.tree && landed.parents.join() === approved.parents.join();
  if (isHead) return traceFastForward(input);
  return landed.parents.length > 1 ? traceMerge(input) : traceRewrite(input);
}

/** Git alone cannot tell the commits of a fast-forward from direct pushes that the branch started from. */
async function traceFastForward({ graph, tip, isLandedByOtherPull, pullCommitTest }: LandingInput): Promise<Landing> {
  const { parents } = graph.get(tip);
  const isPullCommit = parents.every(isLandedByOtherPull) ? null : await pullCommitTest(true);
  const commits = graph.walk([tip], (id) => id === tip || (!isLandedByOtherPull(id) && isPullCommit?.(id) === true));
  const outside = [...commits].flatMap((id) => graph.get(id).parents).filter((id) => !commits.has(id));
  return { commits: [...commits], onto: graph.newest(outside), mismatch: null };
}

async function traceMerge(input: LandingInput): Promise<Landing> {
  const { graph, tip, head } = input;
  const { parents } = graph.get(tip);
  // Someone who merges the base into the branch and pushes that leaves the parents swapped.
  const base = (parents[0] === head ? parents[1] : parents[0]) ?? "";
  const incoming = graph.between(head, [base]);
  const mismatch = await compareWithMerge(input, base, incoming);
  const foreign = await foreignCommits(input, incoming);

  const mergedCommits = [...graph.between(tip, [base])].filter((id) => id !== tip && !foreign.has(id));
  const rebased = mergedCommits.filter((id) => !incoming.has(id));
  const forkPoint = graph.get(graph.oldestFirst(rebased, String)[0] ?? tip).parents[0] ?? base;
  const areRebased = mismatch === null && (await areReplays(input, rebased, forkPoint, incoming));
  const commits = new Set([tip, ...mergedCommits.filter((id) => areRebased || incoming.has(id))]);
  const others = [...commits].flatMap((id) => graph.get(id).parents).filter((id) => !commits.has(id));
  const onto = [base, ...graph.newest(others.filter((id) => !graph.reaches(base, id)))];
  return {
    commits: [...commits],
    onto,
    mismatch: mismatch ?? describeHiddenCommit(input, foreign) ?? (await describeDroppedChanges(input, onto)),
  };
}

/** With an old commit as its first parent and the branch's tip as another, a merge could undo all that lies between. */
async function describeDroppedChanges(input: LandingInput, [, ...others]: readonly string[]): Promise<string | null> {
  const { graph, tip, head } = input;
  for (const other of others) {
    if (graph.reaches(head, other) || (await mergedTree(input, other, head)) === graph.get(tip).tree) continue;
    return `${shortId(tip)} also merges ${shortId(other)}, and leaves out its changes`;
  }
  return null;
}

/** A squash or a rebase. The longest sequence of commits that replays the pull request's own is attributed to it. */
async function traceRewrite(input: LandingInput): Promise<Landing> {
  const { graph, tip, head, isLandedByOtherPull } = input;
  const [parent] = graph.get(tip).parents;
  if (!parent) return { commits: [tip], onto: [], mismatch: describeMismatch(input) };
  const incoming = graph.between(head, input.below ? [parent, input.below] : [parent]);
  const sequence = [tip];
  for (let id = parent; sequence.length < incoming.size && !isLandedByOtherPull(id) && !graph.reaches(head, id); ) {
    const [next, second] = graph.get(id).parents;
    if (!next || second) break;
    sequence.push(id);
    id = next;
  }
  for (; sequence.length > 0; sequence.pop()) {
    const base = graph.get(sequence.at(-1) ?? tip).parents[0] ?? parent;
    if (
      (await compareWithMerge(input, base, incoming)) === null &&
      (await areReplays(input, sequence.slice(1), base, incoming))
    ) {
      return {
        commits: sequence,
        onto: [base],
        mismatch: describeHiddenCommit(input, await foreignCommits(input, incoming)),
      };
    }
  }
  return { commits: [tip], onto: [parent], mismatch: describeMismatch(input) };
}

async function mergedTree({ graph, merger, below }: LandingInput, base: string, head: string): Promise<string | null> {
  // The base holds a rewritten copy of the layer below, so only what this layer adds is applied.
  if (below) return merger.cherryPick(graph.get(base).tree, { from: below, to: head });
  return graph.reaches(head, base) ? graph.get(head).tree : merger.merge(base, head);
}

async function compareWithMerge(
  input: LandingInput,
  base: string,
  incoming: ReadonlySet<string>,
): Promise<string | null> {
  // With no incoming commits, the head was already in the branch, so this commit cannot be its merge.
  const tree = incoming.size > 0 ? await mergedTree(input, base, input.head) : "";
  if (tree === input.graph.get(input.tip).tree) return null;
  return tree === null
    ? `${describeMismatch(input)}: they conflict, and nobody approved the resolution`
    : describeMismatch(input);
}

function describeMismatch({ tip, head }: LandingInput): string {
  return `what landed as ${shortId(tip)} is not what merging its head ${shortId(head)} produces`;
}

/** Whether each rebased commit has the tree of an original merged into `base`, or the same patch as an original. */
async function areReplays(input: LandingInput, rebased: string[], base: string, originals: ReadonlySet<string>) {
  const { graph, merger } = input;
  if (rebased.length === 0) return true;
  if (rebased.length > originals.size || rebased.some((id) => graph.get(id).parents.length !== 1)) return false;
  const states = new Set(await Promise.all([...originals].map((id) => mergedTree(input, base, id))));
  const unexplained = rebased.filter((id) => !states.has(graph.get(id).tree));
  if (unexplained.length === 0) return true;
  const patchIds = (ids: Iterable<string>) => Promise.all([...ids].map(merger.patchId));
  const patches = new Set(await patchIds(originals));
  return (await patchIds(unexplained)).every((patch) => patches.has(patch));
}

/** Ancestors of the head that come along with it, yet were never part of the pull request that reviewers saw. */
async function foreignCommits(
  { head, pullCommitTest }: LandingInput,
  incoming: ReadonlySet<string>,
): Promise<Set<string>> {
  const isPullCommit = incoming.size > 1 ? await pullCommitTest(false) : null;
  return new Set(isPullCommit ? [...incoming].filter((id) => id !== head && !isPullCommit(id)) : []);
}

/** A foreign commit that is in the branch's history is audited separately. One that was squashed in cannot be. */
function describeHiddenCommit({ graph, tip }: LandingInput, foreign: ReadonlySet<string>): string | null {
  const hidden = [...foreign].find((id) => !graph.reaches(tip, id));
  return hidden ? `${shortId(tip)} also brings in ${shortId(hidden)}, which was not part of it` : null;
}
