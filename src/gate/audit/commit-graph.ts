export interface Commit {
  id: string;
  tree: string;
  parents: string[];
  /** The committer's word, in milliseconds. Good for saving requests, never for a decision. */
  time: number;
  subject: string;
}

/** What a commit off the line reaches: the commits between it and the line, and how far up the line. */
interface Reach {
  aside: Set<string>;
  height: number;
}

/** The history of one commit, in memory. "The line" is that commit's first-parent chain. */
export class CommitGraph {
  /** Oldest first. */
  readonly line: string[] = [];
  readonly #commits = new Map<string, Commit>();
  readonly #depths = new Map<string, number>();
  /** For each commit, the index of the oldest commit on the line that reaches it. This makes ancestry a comparison. */
  readonly #entered = new Map<string, number>();
  readonly #reaches = new Map<string, Reach>();

  /** `commits` lists parents before their children. */
  constructor(
    readonly tip: string,
    commits: readonly Commit[],
  ) {
    this.add(commits);
    for (let id: string | undefined = tip; id; id = this.get(id).parents[0]) this.line.push(id);
    this.line.reverse();
    for (const [index, id] of this.line.entries()) {
      for (const reached of this.walk([id], (other) => !this.#entered.has(other))) this.#entered.set(reached, index);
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

  isOnLine(id: string): boolean {
    return this.line[this.#entered.get(id) ?? -1] === id;
  }

  /** Whether `older` is `newer` or one of its ancestors. False when either is not loaded. */
  reaches(newer: string, older: string): boolean {
    if (!this.has(newer)) return false;
    const { aside, height } = this.#reachOf(newer);
    return aside.has(older) || (this.#entered.get(older) ?? Number.POSITIVE_INFINITY) <= height;
  }

  /** As `git rev-list tip ^excluded`, in no set order. */
  between(tip: string, excluded: readonly string[]): Set<string> {
    return this.walk([tip], (id) => !excluded.some((other) => this.reaches(other, id)));
  }

  /** The commits that can be reached from `starts` through commits that pass the test. */
  walk(starts: readonly string[], passes: (id: string) => boolean): Set<string> {
    const found = new Set(starts.filter(passes));
    // A Set visits what is added while it is walked.
    for (const id of found) for (const parent of this.get(id).parents) if (passes(parent)) found.add(parent);
    return found;
  }

  /** Those that no other of them reaches, the deepest first. */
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

  #reachOf(id: string): Reach {
    const known = this.#reaches.get(id);
    if (known) return known;
    const aside = this.walk([id], (other) => !this.isOnLine(other));
    const edge = [id, ...[...aside].flatMap((other) => this.get(other).parents)].filter((other) =>
      this.isOnLine(other),
    );
    const reach = { aside, height: edge.reduce((most, other) => Math.max(most, this.#entered.get(other) ?? -1), -1) };
    this.#reaches.set(id, reach);
    return reach;
  }
}
