// A pull request can be merged with git, and marked as merged later. The forge reports the time of the marking, and
// takes approvals until then. The real merge is the push.
import type { Forge, Pull, Review } from "../../adapters/forges/forge.js";
import type { BranchPush } from "../../adapters/forges/pull.js";
import { parseRecord } from "../../adapters/forges/record.js";
import type { CommitGraph } from "./commit-graph.js";

/** The forge records a merge this soon after it has written the commit. */
const RECORDING_DELAY_MS = 60_000;

export interface MergedPull {
  pull: Pull;
  reviews: Review[];
}

export class ManualMerges {
  readonly #graph: CommitGraph;
  readonly #load: (commit: string) => Promise<unknown>;
  readonly #feed: AsyncIterator<BranchPush[]> | undefined;
  readonly #pages: Promise<IteratorResult<BranchPush[]>>[] = [];

  /** `load` adds a commit's history to the graph, if it can be had. */
  constructor(forge: Forge, graph: CommitGraph, load: (commit: string) => Promise<unknown>) {
    this.#graph = graph;
    this.#load = async (commit) => graph.has(commit) || load(commit);
    this.#feed = forge.pushes?.()[Symbol.asyncIterator]();
  }

  /** The push that brought a commit into a branch. Null if the forge does not show it. */
  async pushOf(commit: string, into: string): Promise<BranchPush | null> {
    const graph = this.#graph;
    for (let index = 0; this.#feed; index++) {
      this.#pages[index] ??= this.#feed.next();
      const page = await this.#pages[index];
      if (!page || page.done) break;
      const earlier = page.value.filter(
        ({ branch, before }) => branch === into && graph.has(before) && !graph.reaches(before, commit),
      );
      // A release may end in the middle of a push.
      await Promise.all(earlier.map(({ after }) => this.#load(after)));
      if (earlier.length > 0) return earlier.findLast(({ after }) => graph.reaches(after, commit)) ?? null;
    }
    return null;
  }

  /** Moves the time of the merge back to when the first of the landed `commits` reached the base. */
  async redate({ pull, reviews }: MergedPull, head: string, commits: readonly string[]): Promise<MergedPull> {
    const graph = this.#graph;
    if (!this.#feed || pull.mergedAt === null || !this.#mayBeLate({ pull, reviews }, head, commits))
      return { pull, reviews };
    const firsts = commits.filter((id) => !graph.get(id).parents.some((parent) => commits.includes(parent)));
    const pushes = await Promise.all(firsts.map((id) => this.pushOf(id, pull.base)));
    const mergedAt = Math.min(pull.mergedAt, ...pushes.flatMap((push) => push?.at ?? []));

    const withLateness = async (review: Review): Promise<Review> => {
      if (review.state !== "approved") return review;
      // The feed is written from a queue, so it can lag. The bot's record shows whether the base had the commits.
      const base = parseRecord(review.body)?.baseCommit;
      if (base) await this.#load(base);
      const wasInBase = base && firsts.some((id) => graph.reaches(base, id));
      return wasInBase || finishedAt(review, pull) > mergedAt ? { ...review, submittedAt: mergedAt + 1 } : review;
    };
    return { pull: { ...pull, mergedAt }, reviews: await Promise.all(reviews.map(withLateness)) };
  }

  /** False where there is no approval, or where the forge seems to have written the commits after the last one. */
  #mayBeLate({ pull, reviews }: MergedPull, head: string, commits: readonly string[]): boolean {
    const approvals = reviews.filter(({ state }) => state === "approved").map((review) => finishedAt(review, pull));
    const dates = commits.filter((id) => !this.#graph.reaches(head, id)).map((id) => this.#graph.get(id).time);
    const fits = (date: number) =>
      approvals.every((at) => at <= date) && Math.abs((pull.mergedAt ?? 0) - date) <= RECORDING_DELAY_MS;
    return approvals.length > 0 && (pull.mergeBase === head || dates.length === 0 || !dates.every(fits));
  }
}

/** A draft can be submitted until the marking. A later change to the review is something else. */
function finishedAt({ submittedAt, updatedAt }: Review, { mergedAt }: Pull): number {
  return updatedAt && mergedAt && updatedAt <= mergedAt ? updatedAt : (submittedAt ?? 0);
}
