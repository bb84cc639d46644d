// Finds which commits a pull request accounts for, and whether what landed is what its head gives.
// The forge's name for the merge style is never asked: only trees and parents decide.
import { shortId } from "../../adapters/forges/approval.js";
import type { CommitGraph } from "./commit-graph.js";
import type { Merger } from "./git/merges.js";

export interface Landing {
  commits: string[];
  onto: string[];
  mismatch: string | null;
}

export type IsOwn = (commit: string) => boolean;

export interface LandingInput {
  graph: CommitGraph;
  merger: Merger;
  /** The commit that the pull request is said to have landed as. */
  tip: string;
  head: string;
  /** Whether another pull request landed as this commit. */
  isTaken(commit: string): boolean;
  /**
   * Which of the head's ancestors the forge showed as part of the pull request, or null when it does not say.
   * `isNeeded` is false where the answer only serves as a further check.
   */
  ownCommits(isNeeded: boolean): Promise<IsOwn | null>;
}

export function traceLanding(trace: LandingInput): Promise<Landing> {
  const { graph, tip, head } = trace;
  const [landed, approved] = [graph.get(tip), graph.get(head)];
  // A merge template may amend the message of a head that is otherwise fast-forwarded.
  const isHead = landed.tree === approved.tree && landed.parents.join() === approved.parents.join();
  if (isHead) return traceFastForward(trace);
  return landed.parents.length > 1 ? traceMerge(trace) : traceRewrite(trace);
}

/** Git alone cannot tell the commits of a fast-forward from direct pushes that the branch was cut from. */
async function traceFastForward({ graph, tip, isTaken, ownCommits }: LandingInput): Promise<Landing> {
  const { parents } = graph.get(tip);
  const isOwn = parents.every(isTaken) ? null : await ownCommits(true);
  const commits = graph.walk([tip], (id) => id === tip || (!isTaken(id) && isOwn?.(id) === true));
  const outside = [...commits].flatMap((id) => graph.get(id).parents).filter((id) => !commits.has(id));
  return { commits: [...commits], onto: graph.newest(outside), mismatch: null };
}

async function traceMerge(trace: LandingInput): Promise<Landing> {
  const { graph, tip, head } = trace;
  const { parents } = graph.get(tip);
  // Someone who merges the base into the branch and pushes that leaves the parents swapped.
  const base = (parents[0] === head ? parents[1] : parents[0]) ?? "";
  const brought = graph.between(head, [base]);
  const mismatch = await compare(trace, base, brought);
  const foreign = await foreignCommits(trace, brought);

  const side = [...graph.between(tip, [base])].filter((id) => id !== tip && !foreign.has(id));
  const copies = side.filter((id) => !brought.has(id));
  const fork = graph.get(graph.oldestFirst(copies, String)[0] ?? tip).parents[0] ?? base;
  const areCopies = mismatch === null && (await areReplays(trace, copies, fork, brought));
  const commits = new Set([tip, ...side.filter((id) => areCopies || brought.has(id))]);
  const others = [...commits].flatMap((id) => graph.get(id).parents).filter((id) => !commits.has(id));
  const onto = [base, ...graph.newest(others.filter((id) => !graph.reaches(base, id)))];
  return {
    commits: [...commits],
    onto,
    mismatch: mismatch ?? smuggled(trace, foreign) ?? (await dropped(trace, onto)),
  };
}

/** With an old commit as its first parent and the branch's tip as another, a merge could undo all that lies between. */
async function dropped(trace: LandingInput, [, ...others]: readonly string[]): Promise<string | null> {
  const { graph, tip, head } = trace;
  for (const other of others) {
    if (graph.reaches(head, other) || (await mergedTree(trace, other, head)) === graph.get(tip).tree) continue;
    return `${shortId(tip)} also merges ${shortId(other)}, and leaves out its changes`;
  }
  return null;
}

/** A squash, or a rebase. The longest run of commits that replays the pull request's own is credited to it. */
async function traceRewrite(trace: LandingInput): Promise<Landing> {
  const { graph, tip, head, isTaken } = trace;
  const [parent] = graph.get(tip).parents;
  if (!parent) return { commits: [tip], onto: [], mismatch: differs(trace) };
  const brought = graph.between(head, [parent]);
  const run = [tip];
  for (let id = parent; run.length < brought.size && !isTaken(id) && !graph.reaches(head, id); ) {
    const [next, second] = graph.get(id).parents;
    if (!next || second) break;
    run.push(id);
    id = next;
  }
  for (; run.length > 0; run.pop()) {
    const base = graph.get(run.at(-1) ?? tip).parents[0] ?? parent;
    if ((await compare(trace, base, brought)) === null && (await areReplays(trace, run.slice(1), base, brought))) {
      return { commits: run, onto: [base], mismatch: smuggled(trace, await foreignCommits(trace, brought)) };
    }
  }
  return { commits: [tip], onto: [parent], mismatch: differs(trace) };
}

async function mergedTree({ graph, merger }: LandingInput, base: string, head: string): Promise<string | null> {
  return graph.reaches(head, base) ? graph.get(head).tree : merger.merge(base, head);
}

async function compare(trace: LandingInput, base: string, brought: ReadonlySet<string>): Promise<string | null> {
  // With nothing brought, the head was in the branch before, and this commit is something else.
  const tree = brought.size > 0 ? await mergedTree(trace, base, trace.head) : "";
  if (tree === trace.graph.get(trace.tip).tree) return null;
  return tree === null ? `${differs(trace)}: they conflict, and nobody approved the resolution` : differs(trace);
}

function differs({ tip, head }: LandingInput): string {
  return `what landed as ${shortId(tip)} is not what merging its head ${shortId(head)} gives`;
}

/** Whether each copy holds a state of the pull request, merged into `base`, or makes the change of one of its commits. */
async function areReplays(trace: LandingInput, copies: string[], base: string, originals: ReadonlySet<string>) {
  const { graph, merger } = trace;
  if (copies.length === 0) return true;
  if (copies.length > originals.size || copies.some((id) => graph.get(id).parents.length !== 1)) return false;
  const states = new Set(await Promise.all([...originals].map((id) => mergedTree(trace, base, id))));
  const unexplained = copies.filter((id) => !states.has(graph.get(id).tree));
  if (unexplained.length === 0) return true;
  const patchIds = (ids: Iterable<string>) => Promise.all([...ids].map(merger.patchId));
  const patches = new Set(await patchIds(originals));
  return (await patchIds(unexplained)).every((patch) => patches.has(patch));
}

/** Ancestors of the head that come along with it, yet were never part of the pull request that reviewers saw. */
async function foreignCommits({ head, ownCommits }: LandingInput, brought: ReadonlySet<string>): Promise<Set<string>> {
  const isOwn = brought.size > 1 ? await ownCommits(false) : null;
  return new Set(isOwn ? [...brought].filter((id) => id !== head && !isOwn(id)) : []);
}

/** A foreign commit in the branch's history is judged by itself. One whose content alone came along cannot be. */
function smuggled({ graph, tip }: LandingInput, foreign: ReadonlySet<string>): string | null {
  const hidden = [...foreign].find((id) => !graph.reaches(tip, id));
  return hidden ? `${shortId(tip)} also brings in ${shortId(hidden)}, which was not part of it` : null;
}
