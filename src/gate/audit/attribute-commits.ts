import type { Pull } from "../../adapters/forges/forge.js";
import type { Change } from "./change.js";
import type { CommitGraph } from "./commit-graph.js";
import { AttributionVerifier, type AuditSources, unknownReasonOf } from "./verify-attribution.js";

const DAY = 86_400_000;

/**
 * What any version of the policy would accept. This only chooses among pull requests that name the same commit. The
 * decision itself uses the version that is in force.
 */
export interface AttributionPreferences {
  isCoveredBranch(branch: string): boolean;
  isLikelyApproved(change: Change): boolean;
}

interface Walk {
  tip: string;
  /** A pull request that may not be credited with any of the commits. */
  except?: Pull;
}

/** Attributes each commit to a merged pull request, or finds that it has none. */
export class CommitAttributor {
  readonly #sources: AuditSources;
  readonly #graph: CommitGraph;
  readonly #preferences: AttributionPreferences;
  readonly #verifier: AttributionVerifier;
  readonly #pages: AsyncIterator<Pull[]>;
  readonly #pulls = new Map<number, Pull>();
  /** Merged pull requests, by the commit that the forge says they landed as. */
  readonly #pullsByLandedCommit = new Map<string, Set<Pull>>();
  readonly #verified = new Map<string, Map<Pull, Change>>();
  /** For each commit that was looked up on the forge: why the request failed, or null if it succeeded. */
  readonly #lookupErrors = new Map<string, string | null>();
  #listedBackTo = Number.POSITIVE_INFINITY;

  constructor(sources: AuditSources, preferences: AttributionPreferences) {
    this.#sources = sources;
    this.#graph = sources.graph;
    this.#preferences = preferences;
    this.#verifier = new AttributionVerifier(sources);
    this.#pages = sources.forge.closedPulls()[Symbol.asyncIterator]();
  }

  /** The merged pull requests that have been seen. */
  get merged(): Pull[] {
    return [...this.#pulls.values()];
  }

  /** The merged pull requests that have been seen, and that the forge says landed as this commit. */
  pullsLandedAs(commit: string): Pull[] {
    return [...(this.#pullsByLandedCommit.get(commit) ?? [])];
  }

  /** The changes that lead to a tip and end in `range`, oldest first. Rejects when the listing fails. */
  async changesIn(range: ReadonlySet<string>, walk: Walk = { tip: this.#graph.tip }): Promise<Change[]> {
    await this.listBackTo([...range].filter((id) => this.#graph.isOnMainline(id)));
    for (;;) {
      await Promise.all(
        [...this.#pullsByLandedCommit.keys()].filter((id) => range.has(id)).map((id) => this.#verifyPullsLandedAs(id)),
      );
      const changes = this.#collectChanges(range, walk);
      // The listing stops at a date, and authors control dates. So each commit is looked up before it is called a
      // direct push.
      const notLookedUp = changes.filter(({ attribution, commit }) => !attribution && !this.#lookupErrors.has(commit));
      if (notLookedUp.length === 0) return changes;
      await Promise.all(notLookedUp.map(({ commit }) => this.#lookUp(commit)));
    }
  }

  /** The change that holds a commit. `later` are its descendants along first parents, oldest first. */
  async changeHolding(commit: string, later: readonly string[]): Promise<Change> {
    // Cheapest first. The listing is needed because Gitea finds a rebased pull request only by its last commit.
    const searches = [() => this.#firstPage(), () => this.#lookUp(commit), () => this.listBackTo([commit])];
    let unknownReason: string | null = null;
    for (const search of searches) {
      await search();
      const landing = [commit, ...later].find((id) => this.#coveredPullsLandedAs(id).length > 0) ?? commit;
      await this.#verifyPullsLandedAs(landing);
      const change = this.#changeAt(landing, null);
      if (change.attribution && change.commits.includes(commit)) return change;
      unknownReason = untracedReasonOf(change);
    }
    return this.#changeAt(commit, unknownReason);
  }

  /** Lists pull requests until they are older than these commits and a page has none that landed as one of them. */
  async listBackTo(commits: readonly string[]): Promise<void> {
    const wanted = new Set(commits);
    const since = commits.reduce((least, id) => Math.min(least, this.#graph.get(id).time), Infinity) - DAY;
    for (let hadMatch = false; hadMatch || this.#listedBackTo > since; ) {
      const page = await this.#nextPage();
      if (!page) return;
      hadMatch = page.some(({ landedAs }) => landedAs !== null && wanted.has(landedAs));
    }
  }

  async #firstPage(): Promise<void> {
    if (this.#listedBackTo === Number.POSITIVE_INFINITY) await this.#nextPage();
  }

  async #nextPage(): Promise<Pull[] | null> {
    const next = await this.#pages.next();
    if (next.done) return null;
    for (const pull of next.value) this.#registerPull(pull, pull.landedAs);
    this.#listedBackTo = next.value.at(-1)?.updatedAt ?? this.#listedBackTo;
    return next.value;
  }

  async #lookUp(commit: string): Promise<void> {
    try {
      for (const pull of await this.#sources.forge.pullsOf(commit)) {
        // GitLab names no landed commit for a rebase that it fast-forwards, so each associated commit is a candidate.
        const isUnnamed = pull.landedAs === null || (pull.landedAs === pull.head && !this.#isReleased(pull.landedAs));
        if (!isUnnamed) this.#registerPull(pull, pull.landedAs);
        else if (pull.state === "merged") await this.#tryAsLandedCommit(this.#registerPull(pull, null), commit);
      }
      this.#lookupErrors.set(commit, null);
    } catch (error) {
      this.#lookupErrors.set(commit, unknownReasonOf(error));
    }
  }

  async #tryAsLandedCommit(pull: Pull, commit: string): Promise<void> {
    if (!this.#preferences.isCoveredBranch(pull.base)) return;
    const change = await this.#verifier.verify(pull, commit, (id) => this.#isLandedByOtherPull(id, pull));
    if (change.attribution?.mismatch === null) this.#storeVerified(commit, pull, change);
  }

  #isReleased(commit: string): boolean {
    return this.#graph.reaches(this.#graph.tip, commit);
  }

  /** Returns the same object each time for one pull request, so that it can be used as a key. */
  #registerPull(listed: Pull, landedAs: string | null): Pull {
    if (listed.state !== "merged") return listed;
    const pull = this.#pulls.get(listed.number) ?? listed;
    this.#pulls.set(pull.number, pull);
    if (landedAs)
      this.#pullsByLandedCommit.set(landedAs, (this.#pullsByLandedCommit.get(landedAs) ?? new Set()).add(pull));
    return pull;
  }

  /** A pull request into a branch that no policy covers does not count as a review of any commit. */
  #coveredPullsLandedAs(commit: string): Pull[] {
    return this.pullsLandedAs(commit).filter(({ base }) => this.#preferences.isCoveredBranch(base));
  }

  /** Only the same base counts, because a pull request into another branch may be stacked on this one. */
  #isLandedByOtherPull(commit: string, { base }: Pull): boolean {
    return this.pullsLandedAs(commit).some((other) => other.base === base);
  }

  async #verifyPullsLandedAs(commit: string): Promise<void> {
    const waiting = this.#coveredPullsLandedAs(commit).filter((pull) => !this.#verified.get(commit)?.has(pull));
    await Promise.all(
      waiting.map(async (pull) =>
        this.#storeVerified(
          commit,
          pull,
          await this.#verifier.verify(pull, commit, (id) => this.#isLandedByOtherPull(id, pull)),
        ),
      ),
    );
  }

  #storeVerified(commit: string, pull: Pull, change: Change): void {
    this.#verified.set(commit, (this.#verified.get(commit) ?? new Map()).set(pull, change));
  }

  #changeAt(commit: string, inheritedUnknownReason: string | null, except?: Pull): Change {
    const isOther = (pull?: Pull) => pull?.number !== except?.number;
    const candidates = [...(this.#verified.get(commit)?.values() ?? [])].filter(({ attribution }) =>
      isOther(attribution?.pull),
    );
    const [best] = candidates.sort((a, b) => this.#rank(b) - this.#rank(a) || b.commits.length - a.commits.length);
    const unknownReason = this.#lookupErrors.get(commit) ?? inheritedUnknownReason;
    const uncoveredPull = this.pullsLandedAs(commit).find(isOther);
    return (
      best ?? {
        commit,
        commits: [commit],
        onto: this.#graph.get(commit).parents,
        attribution: null,
        unknownReason,
        uncoveredPull,
      }
    );
  }

  #rank(change: Change): number {
    const approvalScore = change.unknownReason === null ? 2 * Number(this.#preferences.isLikelyApproved(change)) : 1;
    return 4 * Number(!change.attribution?.mismatch) + approvalScore;
  }

  #collectChanges(range: ReadonlySet<string>, { tip, except }: Walk): Change[] {
    const changes: Change[] = [];
    // The commits to attribute, each with the reason why its result may be unknown. Iterating over a Map also visits
    // the entries that are added meanwhile.
    const pending = new Map<string, string | null>([[tip, null]]);
    for (const [commit, inheritedUnknownReason] of pending) {
      if (!range.has(commit)) continue;
      const change = this.#changeAt(commit, inheritedUnknownReason, except);
      changes.push(change);
      const unknownReason = change.attribution ? untracedReasonOf(change) : inheritedUnknownReason;
      for (const next of change.onto) if (!pending.has(next)) pending.set(next, unknownReason);
    }
    const credited = new Set(changes.flatMap(({ attribution, commits }) => (attribution ? commits : [])));
    const counted = changes.filter(({ attribution, commit }) => attribution || !credited.has(commit));
    return this.#graph.oldestFirst(counted, ({ commit }) => commit);
  }
}

/** If it is unknown how a pull request landed, the commits before it may belong to it. */
function untracedReasonOf({ attribution }: Change): string | null {
  return attribution && !attribution.isTraced
    ? `it may be part of #${attribution.pull.number}, which could not be traced`
    : null;
}
