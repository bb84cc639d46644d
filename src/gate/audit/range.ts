// Which commits a release answers for. Pure.
import type { CommitGraph } from "./commit-graph.js";

export interface Release {
  name: string;
  commit: string;
}

/** One release's own commits. */
export interface ReleaseRange {
  /** The release before it, the baseline, or null for the start of history. */
  from: Release | null;
  commits: Set<string>;
}

export interface ReleaseHistory {
  graph: CommitGraph;
  /** Release tags that the remote has. */
  releases: readonly Release[];
  baseline: string | undefined;
}

/** The commit from which a history has had a policy of its own. */
export interface Adoption {
  commit: string;
  /** It is the root commit, and holds nothing but rules. */
  precedesAllCode: boolean;
}

const byVersion = new Intl.Collator("en", { numeric: true }).compare;

/** The commits of `tip` since `start`, or since the baseline where that is later. */
export function rangeSince({ graph, baseline }: ReleaseHistory, tip: string, start: Release | null): ReleaseRange {
  const commits = graph.between(
    tip,
    [start?.commit, baseline].flatMap((id) => id ?? []),
  );
  const isLater =
    baseline !== undefined && (start === null || (baseline !== start.commit && graph.reaches(baseline, start.commit)));
  return { from: isLater ? { name: baseline, commit: baseline } : start, commits };
}

/** The nearest release that `tip` descends from. Dates and names do not order releases: branches make both lie. */
export function previousRelease({ graph, releases }: ReleaseHistory, tip: string, tag?: string): Release | null {
  // Two tags on one commit must not each be the other's start, so only the lower version counts.
  const isEarlier = ({ name, commit }: Release) =>
    name !== tag && (commit === tip ? tag !== undefined && byVersion(name, tag) < 0 : graph.reaches(tip, commit));
  const nearestFirst = releases
    .filter(isEarlier)
    .sort((a, b) => graph.depthOf(b.commit) - graph.depthOf(a.commit) || byVersion(b.name, a.name));
  // A tag that was merged in from a branch is the start only if it holds this line's last release.
  const onLine = nearestFirst.find(({ commit }) => graph.isOnLine(commit));
  return nearestFirst.find(({ commit }) => !onLine || graph.reaches(commit, onLine.commit)) ?? null;
}

/** The spans before this one, the latest first, for as long as the gate was there to hold them. */
export function* earlierRanges(
  history: ReleaseHistory,
  latest: ReleaseRange,
  adoption: Adoption | null,
): Generator<ReleaseRange> {
  const { graph, baseline = "" } = history;
  for (let { from } = latest; adoption !== null && from !== null && !graph.reaches(baseline, from.commit); ) {
    const span = rangeSince(history, from.commit, previousRelease(history, from.commit));
    const isOlder = (id: string) => graph.isOnLine(id) && !graph.reaches(id, adoption.commit);
    // Code that is in the root commit along with the policy was not written under it.
    const holdsOldCode = span.from === null && span.commits.has(adoption.commit) && !adoption.precedesAllCode;
    if (!graph.reaches(from.commit, adoption.commit) || holdsOldCode || [...span.commits].some(isOlder)) return;
    yield span;
    from = span.from;
  }
}
