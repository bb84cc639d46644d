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
  adoption: Adoption | null;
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

/** What precedes a tag's version: "api-" for api-2026.4.1 and api-v2, and "" for v2026.4.1 or a tag with no version. */
export function prefixOf(tag: string): string {
  const starts = [/(?<![a-z\d])v?\d+\.\d/i, /(?<![a-z\d])v?\d/i, /^/].map((version) => tag.search(version));
  return tag.slice(
    0,
    starts.find((start) => start >= 0),
  );
}

/**
 * The nearest release with the tag's prefix. The first tag with a prefix starts from one that has none, or from one
 * that was not made under the policy, so that a new naming scheme does not reopen old history.
 */
export function previousRelease(history: ReleaseHistory, tip: string, tag?: string): Release | null {
  const { graph, releases, adoption } = history;
  if (tag === undefined) return nearestRelease(graph, releases, tip);
  const isShared = ({ name, commit }: Release) =>
    prefixOf(name) === "" || adoption === null || commit === adoption.commit || !graph.reaches(commit, adoption.commit);
  const own = releases.filter(({ name }) => prefixOf(name) === prefixOf(tag));
  return nearestRelease(graph, own, tip, tag) ?? nearestRelease(graph, releases.filter(isShared), tip, tag);
}

/** The nearest release that `tip` descends from. Release branches make dates and names unreliable for this. */
function nearestRelease(graph: CommitGraph, releases: readonly Release[], tip: string, tag?: string): Release | null {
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
export function* earlierRanges(history: ReleaseHistory, latest: ReleaseRange): Generator<ReleaseRange> {
  const { graph, adoption, baseline = "" } = history;
  for (let { from } = latest; adoption !== null && from !== null && !graph.reaches(baseline, from.commit); ) {
    const { name, commit } = from;
    const others = history.releases.filter((release) => release.commit !== commit);
    const range = rangeSince(history, commit, previousRelease({ ...history, releases: others }, commit, name));
    const isOlder = (id: string) => graph.isOnMainline(id) && !graph.reaches(id, adoption.commit);
    // Code that is in the root commit along with the policy was not written under it.
    const holdsOldCode = range.from === null && range.commits.has(adoption.commit) && !adoption.precedesAllCode;
    if (!graph.reaches(from.commit, adoption.commit) || holdsOldCode || [...range.commits].some(isOlder)) return;
    yield range;
    from = range.from;
  }
}
