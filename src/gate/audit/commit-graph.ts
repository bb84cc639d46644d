export interface Commit {
  id: string;
  tree: string;
  parents: string[];
  /** The commit date, in milliseconds. The committer can set it freely, so it may save requests but never decides. */
  time: number;
  subject: string;
}

/** A commit's ancestors: those that are not on the mainline, and the index of the newest one that is. */
interface Ancestry {
  sideCommits: Set<string>;
  mainlineIndex: number;
}

/** The history of one commit, in memory. The mainline is that commit's chain of first parents. */
export class CommitGraph {
  /** Oldest first. */
  readonly mainline: string[] = [];
  readonly #commits = new Map<string, Commit>();
  readonly #depths = new Map<string, number>();
  /**
   * For each commit, the index of the oldest mainline commit that reaches it. Ancestry is then a comparison of numbers.
   */
  readonly #firstReachedAt = new Map<string, number>();
  readonly #ancestries = new Map<string, Ancestry>();

  /** `commits` lists parents before their children. */
  constructor(
    readonly tip: string,
    commits: readonly Commit[],
  ) {
    this.add(commits);
    for (let id: string | undefined = tip; id; id = this.get(id).parents[0]) this.mainline.push(id);
    this.mainline.reverse();
    for (const [index, id] of this.mainline.entries()) {
      for (const reached of this.walk([id], (other) => !this.#firstReachedAt.has(other)))
        this.#firstReachedAt.set(reached, index);
    }
  }

  /** Adds commits from outside the tip's history, parents first. */
  add(commits: readonly Commit[]): void {
    for (const commit of commits) {
      this.#commits.set(commit.id, commit);
      this.#depths.set(commit.id, 1 + Math.max(0, ...commit.parents.map((parent) => this.depthOf(parent))));
    }
  }

  has(id: string): boolean {
    return this.#commits.has(id);
  }

  get(id: string): Commit {
    const commit = this.#commits.get(id);
    if (!commit) throw new Error(`Commit ${id} was not loaded`);
    return commit;
  }

  /** Greater for a descendant than for any of its ancestors. */
  depthOf(id: string): number {
    return this.#depths.get(id) ?? 0;
  }

  isOnMainline(id: string): boolean {
    return this.mainline[this.#firstReachedAt.get(id) ?? -1] === id;
  }

  /** Whether `older` is `newer` or one of its ancestors. False when either is not loaded. */
  reaches(newer: string, older: string): boolean {
    if (!this.has(newer)) return false;
    const { sideCommits, mainlineIndex } = this.#ancestryOf(newer);
    return sideCommits.has(older) || (this.#firstReachedAt.get(older) ?? Number.POSITIVE_INFINITY) <= mainlineIndex;
  }

  /** As `git rev-list tip ^excluded`, in no set order. */
  between(tip: string, excluded: readonly string[]): Set<string> {
    return this.walk([tip], (id) => !excluded.some((other) => this.reaches(other, id)));
  }

  /** The commits that can be reached from `starts` through commits that pass the test. */
  walk(starts: readonly string[], passes: (id: string) => boolean): Set<string> {
    const found = new Set(starts.filter(passes));
    // Iterating over a Set also visits the items that are added meanwhile.
    for (const id of found) for (const parent of this.get(id).parents) if (passes(parent)) found.add(parent);
    return found;
  }

  /** The commits that are not an ancestor of another of these, the deepest first. */
  newest(ids: Iterable<string>): string[] {
    const kept: string[] = [];
    for (const id of this.oldestFirst([...ids], String).reverse()) {
      if (!kept.some((other) => this.reaches(other, id))) kept.push(id);
    }
    return kept;
  }

  oldestFirst<T>(items: readonly T[], idOf: (item: T) => string): T[] {
    return items.toSorted((a, b) => this.depthOf(idOf(a)) - this.depthOf(idOf(b)));
  }

  #ancestryOf(id: string): Ancestry {
    const known = this.#ancestries.get(id);
    if (known) return known;
    const sideCommits = this.walk([id], (other) => !this.isOnMainline(other));
    const mainlineAncestors = [id, ...[...sideCommits].flatMap((other) => this.get(other).parents)].filter((other) =>
      this.isOnMainline(other),
    );
    const ancestry = {
      sideCommits,
      mainlineIndex: mainlineAncestors.reduce(
        (most, other) => Math.max(most, this.#firstReachedAt.get(other) ?? -1),
        -1,
      ),
    };
    this.#ancestries.set(id, ancestry);
    return ancestry;
  }
}
