// Works out which commits belong to a release. Does no I/O.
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

/** The nearest release that `tip` descends from. Release branches make dates and names unreliable for this. */
export function previousRelease({ graph, releases }: ReleaseHistory, tip: string, tag?: string): Release | null {
  // Two tags on one commit must not each be the other's start, so only the lower version counts.
  const isEarlier = ({ name, commit }: Release) =>
    name !== tag && (commit === tip ? tag !== undefined && byVersion(name, tag) < 0 : graph.reaches(tip, commit));
  const nearestFirst = releases
    .filter(isEarlier)
    .sort((a, b) => graph.depthOf(b.commit) - graph.depthOf(a.commit) || byVersion(b.name, a.name));
  // A tag that was merged in from a branch is the start only if it contains the mainline's last release.
  const onMainline = nearestFirst.find(({ commit }) => graph.isOnMainline(commit));
  return nearestFirst.find(({ commit }) => !onMainline || graph.reaches(commit, onMainline.commit)) ?? null;
}

/** The ranges of earlier releases, the latest first, as far back as they were made entirely under the policy. */
export function* earlierRanges(
  history: ReleaseHistory,
  latest: ReleaseRange,
  adoption: Adoption | null,
): Generator<ReleaseRange> {
  const { graph, baseline = "" } = history;
  for (let { from } = latest; adoption !== null && from !== null && !graph.reaches(baseline, from.commit); ) {
    const range = rangeSince(history, from.commit, previousRelease(history, from.commit));
    const isOlder = (id: string) => graph.isOnMainline(id) && !graph.reaches(id, adoption.commit);
    // Code that is in the root commit along with the policy was not written under it.
    const holdsOldCode = range.from === null && range.commits.has(adoption.commit) && !adoption.precedesAllCode;
    if (!graph.reaches(from.commit, adoption.commit) || holdsOldCode || [...range.commits].some(isOlder)) return;
    yield range;
    from = range.from;
  }
}
