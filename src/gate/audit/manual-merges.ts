// For a pull request that was merged with git, the merge is the push. The date that the forge reports is the commit's,
// which may be before an honest approval or after a late one. The time of the marking may be long after the push.
import type { Forge, Pull, Review } from "../../adapters/forges/forge.js";
import type { BranchPush } from "../../adapters/forges/pull.js";
import { parseRecord } from "../../adapters/forges/record.js";
import type { CommitGraph } from "./commit-graph.js";

export class ManualMerges {
  readonly #graph: CommitGraph;
  readonly #load: (commit: string) => Promise<unknown>;
  readonly #feed: AsyncIterator<BranchPush[]> | undefined;
  readonly #pages: Promise<IteratorResult<BranchPush[]>>[] = [];

  /** `load` adds a commit's history to the graph, if it can be had. */
  constructor(forge: Forge, graph: CommitGraph, load: (commit: string) => Promise<unknown>) {
    this.#graph = graph;
    this.#load = load;
    this.#feed = forge.pushes?.()[Symbol.asyncIterator]();
  }

  /** The push that brought a commit into the base. Null if the forge made the merge, or does not show that push. */
  async pushOf({ base, markedAt }: Pull, commit: string): Promise<BranchPush | null> {
    if (markedAt === undefined || !this.#feed) return null;
    const graph = this.#graph;
    for (let index = 0; ; index++) {
      this.#pages[index] ??= this.#feed.next();
      const page = await this.#pages[index];
      if (!page || page.done) return null;
      const earlier = page.value.filter(
        ({ branch, before }) => branch === base && graph.has(before) && !graph.reaches(before, commit),
      );
      // A release may end in the middle of a push.
      await Promise.all(earlier.map(({ after }) => graph.has(after) || this.#load(after)));
      if (earlier.length > 0) return earlier.findLast(({ after }) => graph.reaches(after, commit)) ?? null;
    }
  }

  /** The pull request, with the time at which the first of the commits that it landed as reached the base. */
  async dated(pull: Pull, commits: readonly string[], reviews: readonly Review[]): Promise<Pull> {
    const { markedAt, mergedAt } = pull;
    if (markedAt === undefined) return pull;
    const firsts = commits.filter((id) => !this.#graph.get(id).parents.some((parent) => commits.includes(parent)));
    const pushes = await Promise.all(firsts.map((id) => this.pushOf(pull, id)));
    if (pushes.every((push) => push !== null)) {
      // The feed is written from a queue, so it can lag. The bot's record shows whether the base had the commits.
      const bases = reviews.map(({ body }) => parseRecord(body)?.baseCommit);
      await Promise.all(bases.map((base) => base && this.#load(base)));
      const provenLate = reviews.flatMap(({ submittedAt }, index) => {
        const base = bases[index];
        return base && submittedAt && firsts.some((id) => this.#graph.reaches(base, id)) ? [submittedAt - 1] : [];
      });
      return { ...pull, mergedAt: Math.min(markedAt, ...pushes.map(({ at }) => at), ...provenLate) };
    }
    // The push came at some time after the commit was written, so a later approval may have been in time or not.
    const isUnclear = reviews.some(
      ({ state, submittedAt }) => state === "approved" && (submittedAt ?? 0) > (mergedAt ?? 0),
    );
    return isUnclear ? { ...pull, mergedAt: null } : pull;
  }
}
