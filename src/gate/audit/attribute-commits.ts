import type { Pull } from "../../adapters/forges/forge.js";
import type { Change } from "./change.js";
import type { CommitGraph } from "./commit-graph.js";
import { AttributionVerifier, type AuditSources, unknownReasonOf } from "./verify-attribution.js";

const DAY = 86_400_000;

/** What some version of the policy would accept. It picks among claims. The decision is by the version in force. */
export interface AttributionPreferences {
  isCoveredBranch(branch: string): boolean;
  isLikelyApproved(change: Change): boolean;
}

/** Accounts for commits: each one belongs to a merged pull request, or stands alone. */
export class CommitAttributor {
  readonly #sources: AuditSources;
  readonly #graph: CommitGraph;
  readonly #preferences: AttributionPreferences;
  readonly #examiner: AttributionVerifier;
  readonly #pages: AsyncIterator<Pull[]>;
  readonly #pulls = new Map<number, Pull>();
  /** Merged pull requests, by the commit that they are said to have landed as. */
  readonly #claims = new Map<string, Set<Pull>>();
  readonly #examined = new Map<string, Map<Pull, Change>>();
  /** For each commit that the forge was asked about, why that failed. */
  readonly #lookups = new Map<string, string | null>();
  #listedBackTo = Number.POSITIVE_INFINITY;

  constructor(sources: AuditSources, preferences: AttributionPreferences) {
    this.#sources = sources;
    this.#graph = sources.graph;
    this.#preferences = preferences;
    this.#examiner = new AttributionVerifier(sources);
    this.#pages = sources.forge.closedPulls()[Symbol.asyncIterator]();
  }

  /** The merged pull requests that have been seen. */
  get merged(): Pull[] {
    return [...this.#pulls.values()];
  }

  /** The changes that lead to the graph's tip and end in `range`, oldest first. Rejects when the listing fails. */
  async changesIn(range: ReadonlySet<string>): Promise<Change[]> {
    await this.#list([...range].filter((id) => this.#graph.isOnLine(id)));
    for (;;) {
      await Promise.all([...this.#claims.keys()].filter((id) => range.has(id)).map((id) => this.#examine(id)));
      const changes = this.#walk(range);
      // The listing stops by dates, which authors control, so nothing is called a direct push without asking.
      const left = changes.filter(({ claim, commit }) => !claim && !this.#lookups.has(commit));
      if (left.length === 0) return changes;
      await Promise.all(left.map(({ commit }) => this.#lookUp(commit)));
    }
  }

  /** The change that holds a commit. `later` are its descendants along first parents, oldest first. */
  async changeHolding(commit: string, later: readonly string[]): Promise<Change> {
    // From the cheapest to the dearest. The last is needed since on Gitea only the tip of a rebase answers a lookup.
    const ways = [() => this.#firstPage(), () => this.#lookUp(commit), () => this.#list([commit])];
    let doubt: string | null = null;
    for (const learn of ways) {
      await learn();
      const landing = [commit, ...later].find((id) => this.#claimsOn(id).length > 0) ?? commit;
      await this.#examine(landing);
      const change = this.#changeAt(landing, null);
      if (change.claim && change.commits.includes(commit)) return change;
      doubt = unsettled(change);
    }
    return this.#changeAt(commit, doubt);
  }

  /** Lists until pull requests are older than these commits, and no longer land as any of them. */
  async #list(commits: readonly string[]): Promise<void> {
    const wanted = new Set(commits);
    const since = commits.reduce((least, id) => Math.min(least, this.#graph.get(id).time), Infinity) - DAY;
    for (let isFruitful = false; isFruitful || this.#listedBackTo > since; ) {
      const page = await this.#nextPage();
      if (!page) return;
      isFruitful = page.some(({ landedAs }) => landedAs !== null && wanted.has(landedAs));
    }
  }

  async #firstPage(): Promise<void> {
    if (this.#listedBackTo === Number.POSITIVE_INFINITY) await this.#nextPage();
  }

  async #nextPage(): Promise<Pull[] | null> {
    const next = await this.#pages.next();
    if (next.done) return null;
    for (const pull of next.value) this.#note(pull, pull.landedAs);
    this.#listedBackTo = next.value.at(-1)?.updatedAt ?? this.#listedBackTo;
    return next.value;
  }

  async #lookUp(commit: string): Promise<void> {
    try {
      for (const pull of await this.#sources.forge.pullsOf(commit)) {
        // GitLab names no commit for a rebase that it fast-forwards. Then any commit that it associates may be the one.
        const isUnnamed = pull.landedAs === null || (pull.landedAs === pull.head && !this.#isReleased(pull.landedAs));
        if (!isUnnamed) this.#note(pull, pull.landedAs);
        else if (pull.state === "merged") await this.#guess(this.#note(pull, null), commit);
      }
      this.#lookups.set(commit, null);
    } catch (error) {
      this.#lookups.set(commit, unknownReasonOf(error));
    }
  }

  async #guess(pull: Pull, commit: string): Promise<void> {
    if (!this.#preferences.isCoveredBranch(pull.base)) return;
    const change = await this.#examiner.examine(pull, commit, (id) => this.#isTaken(id, pull));
    if (change.claim?.mismatch === null) this.#record(commit, pull, change);
  }

  #isReleased(commit: string): boolean {
    return this.#graph.reaches(this.#graph.tip, commit);
  }

  /** Gives the one object that stands for this pull request. */
  #note(listed: Pull, landedAs: string | null): Pull {
    if (listed.state !== "merged") return listed;
    const pull = this.#pulls.get(listed.number) ?? listed;
    this.#pulls.set(pull.number, pull);
    if (landedAs) this.#claims.set(landedAs, (this.#claims.get(landedAs) ?? new Set()).add(pull));
    return pull;
  }

  /** A pull request into a branch that no policy covers accounts for nothing. */
  #claimsOn(commit: string): Pull[] {
    return [...(this.#claims.get(commit) ?? [])].filter(({ base }) => this.#preferences.isCoveredBranch(base));
  }

  /** A pull request into another branch may be a part of this one, stacked on it. */
  #isTaken(commit: string, { base }: Pull): boolean {
    return [...(this.#claims.get(commit) ?? [])].some((other) => other.base === base);
  }

  async #examine(commit: string): Promise<void> {
    const waiting = this.#claimsOn(commit).filter((pull) => !this.#examined.get(commit)?.has(pull));
    await Promise.all(
      waiting.map(async (pull) =>
        this.#record(commit, pull, await this.#examiner.examine(pull, commit, (id) => this.#isTaken(id, pull))),
      ),
    );
  }

  #record(commit: string, pull: Pull, change: Change): void {
    this.#examined.set(commit, (this.#examined.get(commit) ?? new Map()).set(pull, change));
  }

  #changeAt(commit: string, inheritedDoubt: string | null): Change {
    const claimed = [...(this.#examined.get(commit)?.values() ?? [])];
    const [best] = claimed.sort((a, b) => this.#rank(b) - this.#rank(a) || b.commits.length - a.commits.length);
    const doubt = this.#lookups.get(commit) ?? inheritedDoubt;
    const [elsewhere] = this.#claims.get(commit) ?? [];
    return best ?? { commit, commits: [commit], onto: this.#graph.get(commit).parents, claim: null, doubt, elsewhere };
  }

  #rank(change: Change): number {
    const merit = change.doubt === null ? 2 * Number(this.#preferences.isLikelyApproved(change)) : 1;
    return 4 * Number(!change.claim?.mismatch) + merit;
  }

  #walk(range: ReadonlySet<string>): Change[] {
    const changes: Change[] = [];
    // Each commit to account for, with the doubt that hangs over it. A Map visits what is added while it is walked.
    const pending = new Map<string, string | null>([[this.#graph.tip, null]]);
    for (const [commit, inheritedDoubt] of pending) {
      if (!range.has(commit)) continue;
      const change = this.#changeAt(commit, inheritedDoubt);
      changes.push(change);
      const doubt = change.claim ? unsettled(change) : inheritedDoubt;
      for (const next of change.onto) if (!pending.has(next)) pending.set(next, doubt);
    }
    const credited = new Set(changes.flatMap(({ claim, commits }) => (claim ? commits : [])));
    const counted = changes.filter(({ claim, commit }) => claim || !credited.has(commit));
    return this.#graph.oldestFirst(counted, ({ commit }) => commit);
  }
}

/** While a pull request's landing could not be traced, the commits below it may be its own. */
function unsettled({ claim }: Change): string | null {
  return claim && !claim.isTraced ? `it may be part of #${claim.pull.number}, which could not be traced` : null;
}
