import { shortId } from "../../adapters/forges/approval.js";
import { forgeAsRemote } from "../../adapters/forges/as-remote.js";
import { unlessAbsent } from "../../adapters/forges/errors.js";
import type { Forge, Pull, Review } from "../../adapters/forges/forge.js";
import { UserError } from "../../util/errors.js";
import { presentCommits } from "../../util/git/objects.js";
import { fetchCommits, remoteRefs } from "../../util/git/remote.js";
import { memo } from "../../util/memo.js";
import { redact } from "../../util/secrets.js";
import type { Change } from "./change.js";
import type { CommitGraph } from "./commit-graph.js";
import { batched } from "./git/batch.js";
import { readCommits } from "./git/history.js";
import { createMerger, type Merger } from "./git/merges.js";
import { type IsOwn, type Landing, traceLanding } from "./landing.js";

/** Where the facts come from. */
export interface AuditSources {
  root: string;
  remote: string | null;
  forge: Forge;
  graph: CommitGraph;
}

/** The words of a failure that leaves something unknown. A bug is not such a failure. */
export function unknownReasonOf(error: unknown): string {
  if (error instanceof UserError) return error.message;
  throw error;
}

/** Holds the claims of pull requests against the forge's reviews and git's trees. */
export class AttributionVerifier {
  readonly #sources: AuditSources;
  readonly #merger: Merger;
  readonly #reviews = memo((pull: Pull) => this.#sources.forge.reviews(pull));
  readonly #load = batched((heads: string[]) => this.#loadAll(heads));
  readonly #refs = memo(async (pattern: string) => {
    const { root, remote } = this.#sources;
    return remote === null ? new Map<string, string>() : remoteRefs({ root, remote }, pattern);
  });

  constructor(sources: AuditSources) {
    this.#sources = sources;
    this.#merger = createMerger(sources.root);
  }

  /** Never rejects for a failed request: that is the change's `doubt`. */
  async examine(pull: Pull, tip: string, isTaken: (commit: string) => boolean): Promise<Change> {
    const { forge, graph } = this.#sources;
    const doubts: string[] = [];
    const orNull = <T>(work: Promise<T>) =>
      work.catch((error: unknown) => {
        doubts.push(unknownReasonOf(error));
        return null;
      });
    const [reviews] = await Promise.all([orNull(this.#reviews(pull)), pull.head && orNull(this.#load(pull.head))]);
    const trace = (head: string | null) => orNull(this.#trace(pull, tip, head, isTaken));

    let head = pull.head;
    // Asking for the final head costs a request, which a head that was approved and did land makes needless.
    let landing = !forge.finalHead || isApproved(head, reviews) ? await trace(head) : null;
    if (forge.finalHead && landing?.mismatch !== null) {
      head = await orNull(this.#finalHead(pull));
      landing = await trace(head);
    }
    const claim = { pull, head, reviews, isTraced: landing !== null, mismatch: landing?.mismatch ?? null };
    const onto = landing?.onto ?? graph.get(tip).parents;
    return { commit: tip, commits: landing?.commits ?? [tip], onto, claim, doubt: doubts[0] ?? null };
  }

  async #finalHead(pull: Pull): Promise<string | null> {
    const { forge } = this.#sources;
    const listed = await forge.finalHead?.(pull);
    return listed ?? (await this.#refs(forge.pullRef("*"))).get(forge.pullRef(pull.number)) ?? pull.head;
  }

  async #trace(pull: Pull, tip: string, head: string | null, isTaken: (commit: string) => boolean): Promise<Landing> {
    const { forge, graph, remote } = this.#sources;
    if (head === null) throw new UserError("the forge does not say what its head was");
    if (!graph.has(head) && !(await this.#load(head))) {
      const mend = `Run \`git fetch ${redact(remote ?? "URL", {})} ${forge.pullRef(pull.number)}\` to see why, or waive it.`;
      throw new UserError(`its head ${shortId(head)} is not in this clone and cannot be fetched. ${mend}`);
    }
    const ownCommits = (isNeeded: boolean) => this.#ownCommits(pull, head, isNeeded);
    const landing = await traceLanding({ graph, merger: this.#merger, tip, head, isTaken, ownCommits });
    // Gitea opens a pull request for a commit that the base already has. Its reviewers see an empty diff.
    const isEmpty = pull.mergeBase === head && (await forge.commitsOf(pull)).length === 0;
    return isEmpty ? { ...landing, mismatch: `it had no commits: ${pull.base} held its head already` } : landing;
  }

  async #ownCommits(pull: Pull, head: string, isNeeded: boolean): Promise<IsOwn | null> {
    const { forge, graph } = this.#sources;
    const { mergeBase } = pull;
    if (mergeBase && mergeBase !== head && graph.reaches(head, mergeBase)) return (id) => !graph.reaches(mergeBase, id);
    // Gitea gives the merge base for free, and one more request for each pull request would double the audit.
    if (!isNeeded && forge.definition.reportsMergeBase) return null;
    const asking = forge.commitsOf(pull);
    const listed = new Set(await (isNeeded ? asking : unlessAbsent(asking)));
    const [oldest] = listed;
    if (!oldest) return null;
    // A list without the head was cut short. What descends from a listed commit cannot have been in the base.
    return (id) => listed.has(id) || (!listed.has(head) && graph.reaches(id, oldest));
  }

  async #loadAll(heads: readonly string[]): Promise<boolean[]> {
    const { root, remote, forge, graph } = this.#sources;
    const wanted = [...new Set(heads)].filter((id) => !graph.has(id));
    const pulls = forge.pullRef("*");
    const missing = remote === null ? wanted : await fetchCommits({ root, remote }, wanted, () => this.#refs(pulls));
    // The remote may be a mirror that lacks the pull refs, or need an SSH key that a CI job has not got.
    const direct = forgeAsRemote(root, forge);
    await fetchCommits(direct, missing, () => remoteRefs(direct, pulls));
    await loadInto(graph, root, wanted);
    return heads.map((id) => graph.has(id));
  }
}

function isApproved(head: string | null, reviews: readonly Review[] | null): boolean {
  return reviews?.some(({ state, commit }) => state === "approved" && commit === head) ?? false;
}

/** Adds the histories of those of these commits that the clone has. */
export async function loadInto(graph: CommitGraph, root: string, ids: readonly string[]): Promise<void> {
  const present = await presentCommits(
    root,
    ids.filter((id) => !graph.has(id)),
  );
  if (present.size > 0) graph.add(await readCommits(root, [...present, `^${graph.tip}`]));
}
