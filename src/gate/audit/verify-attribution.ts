import { forgeAsRemote } from "../../adapters/forges/as-remote.js";
import { unlessAbsent } from "../../adapters/forges/errors.js";
import type { Forge, Pull, Review } from "../../adapters/forges/forge.js";
import { UserError } from "../../util/errors.js";
import { presentCommits } from "../../util/git/objects.js";
import { fetchCommits, remoteRefs } from "../../util/git/remote.js";
import { shortId } from "../../util/git/short-id.js";
import { memo } from "../../util/memo.js";
import { redact } from "../../util/secrets.js";
import type { Change } from "./change.js";
import type { CommitGraph } from "./commit-graph.js";
import { batched } from "./git/batch.js";
import { readCommits } from "./git/history.js";
import { createMerger, type Merger } from "./git/merges.js";
import { type IsPullCommit, type Landing, traceLanding } from "./landing.js";
import { ManualMerges } from "./manual-merges.js";

/** The clone and the forge that the audit reads. */
export interface AuditSources {
  root: string;
  remote: string | null;
  forge: Forge;
  graph: CommitGraph;
}

/** The message of an expected failure, such as a failed request. Any other error is a bug, and is thrown again. */
export function unknownReasonOf(error: unknown): string {
  if (error instanceof UserError) return error.message;
  throw error;
}

/** Verifies that a pull request landed as a commit, using the forge's reviews and git's trees. */
export class AttributionVerifier {
  readonly #sources: AuditSources;
  readonly #merger: Merger;
  readonly #manualMerges: ManualMerges;
  readonly #reviews = memo((pull: Pull) => this.#sources.forge.reviews(pull));
  readonly #load = batched((heads: string[]) => this.#loadAll(heads));
  readonly #refs = memo(async (pattern: string) => {
    const { root, remote } = this.#sources;
    return remote === null ? new Map<string, string>() : remoteRefs({ root, remote }, pattern);
  });

  constructor(sources: AuditSources) {
    this.#sources = sources;
    this.#merger = createMerger(sources.root);
    this.#manualMerges = new ManualMerges(sources.forge, sources.graph, this.#load);
  }

  /** A failed request does not reject: it becomes the change's `unknownReason`. */
  async verify(pull: Pull, tip: string, isLandedByOtherPull: (commit: string) => boolean): Promise<Change> {
    const { forge, graph } = this.#sources;
    const unknownReasons: string[] = [];
    const orNull = <T>(work: Promise<T>) =>
      work.catch((error: unknown) => {
        unknownReasons.push(unknownReasonOf(error));
        return null;
      });
    const [reviews] = await Promise.all([orNull(this.#reviews(pull)), pull.head && orNull(this.#load(pull.head))]);
    const trace = (head: string | null) => orNull(this.#trace(pull, tip, head, isLandedByOtherPull));

    let head = pull.head;
    // Fetching the final head costs a request. That is skipped when the listed head was approved and is what landed.
    let landing = !forge.finalHead || isApproved(head, reviews) ? await trace(head) : null;
    if (forge.finalHead && landing?.mismatch !== null) {
      head = await orNull(this.#finalHead(pull));
      landing = await trace(head);
    }
    const redated =
      reviews && head && landing && (await orNull(this.#manualMerges.redate({ pull, reviews }, head, landing.commits)));
    const attribution = {
      pull,
      head,
      reviews,
      ...(redated || {}),
      isTraced: landing !== null,
      mismatch: landing?.mismatch ?? null,
    };
    const onto = landing?.onto ?? graph.get(tip).parents;
    return {
      commit: tip,
      commits: landing?.commits ?? [tip],
      onto,
      attribution,
      unknownReason: unknownReasons[0] ?? null,
    };
  }

  async #finalHead(pull: Pull): Promise<string | null> {
    const { forge } = this.#sources;
    const listed = await forge.finalHead?.(pull);
    return listed ?? (await this.#refs(forge.pullRef("*"))).get(forge.pullRef(pull.number)) ?? pull.head;
  }

  async #trace(
    pull: Pull,
    tip: string,
    head: string | null,
    isLandedByOtherPull: (commit: string) => boolean,
  ): Promise<Landing> {
    const { forge, graph, remote } = this.#sources;
    if (head === null) throw new UserError("the forge does not report this pull request's head commit");
    if (!graph.has(head) && !(await this.#load(head))) {
      const advice = `Run \`git fetch ${redact(remote ?? "URL", {})} ${forge.pullRef(pull.number)}\` to see why, or waive it.`;
      throw new UserError(`its head ${shortId(head)} is not in this clone and cannot be fetched. ${advice}`);
    }
    // After a manual merge, Gitea may show no commits. Its reviewers saw at least those that the push brought.
    const push = pull.mergeBase === head ? await this.#manualMerges.pushOf(tip, pull.base) : null;
    const before = push && !graph.reaches(push.before, head) ? push.before : null;
    const pullCommitTest = async (isNeeded: boolean) =>
      before ? (id: string) => !graph.reaches(before, id) : this.#pullCommitTest(pull, head, isNeeded);
    const below = [pull.stackedOn?.head].find((id) => id && graph.reaches(head, id) && !graph.reaches(tip, id));
    const landing = await traceLanding({
      graph,
      merger: this.#merger,
      tip,
      head,
      below,
      isLandedByOtherPull,
      pullCommitTest,
    });
    // Gitea opens a pull request for a commit that the base already has. Its reviewers see an empty diff.
    const isEmpty = pull.mergeBase === head && !before && (await forge.commitsOf(pull)).length === 0;
    return isEmpty ? { ...landing, mismatch: `it had no commits: ${pull.base} held its head already` } : landing;
  }

  async #pullCommitTest(pull: Pull, head: string, isNeeded: boolean): Promise<IsPullCommit | null> {
    const { forge, graph } = this.#sources;
    const { mergeBase } = pull;
    if (mergeBase && mergeBase !== head && graph.reaches(head, mergeBase)) return (id) => !graph.reaches(mergeBase, id);
    // A forge that lists the merge base is not asked for more, since one more request for each pull request would
    // double the audit.
    if (!isNeeded && forge.definition.reportsMergeBase) return null;
    const asking = forge.commitsOf(pull);
    const listed = new Set(await (isNeeded ? asking : unlessAbsent(asking)));
    const [oldest] = listed;
    if (!oldest) return null;
    if (listed.has(head)) return (id) => listed.has(id);
    // A list without the head was cut short. What descends from a listed commit cannot have been in the base.
    if (isNeeded) return (id) => listed.has(id) || graph.reaches(id, oldest);
    // Here git already shows which commits the base lacked. The list starts with the oldest, so it only proves that an
    // ancestor of a listed commit was left out.
    const newest = graph.newest([...listed].filter((id) => graph.has(id)));
    return (id) => listed.has(id) || !newest.some((other) => graph.reaches(other, id));
  }

  async #loadAll(heads: readonly string[]): Promise<boolean[]> {
    const { root, remote, forge, graph } = this.#sources;
    const wanted = [...new Set(heads)].filter((id) => !graph.has(id));
    const pulls = forge.pullRef("*");
    const missing = remote === null ? wanted : await fetchCommits({ root, remote }, wanted, () => this.#refs(pulls));
    // The remote may be a mirror that lacks the pull refs, or need an SSH key that a CI job has not got.
    const direct = forgeAsRemote(root, forge);
    await fetchCommits(direct, missing, () => remoteRefs(direct, pulls));
    await loadCommitsInto(graph, root, wanted);
    return heads.map((id) => graph.has(id));
  }
}

function isApproved(head: string | null, reviews: readonly Review[] | null): boolean {
  return reviews?.some(({ state, commit }) => state === "approved" && commit === head) ?? false;
}

/** Adds the histories of those of these commits that the clone has. */
export async function loadCommitsInto(graph: CommitGraph, root: string, ids: readonly string[]): Promise<void> {
  const present = await presentCommits(
    root,
    ids.filter((id) => !graph.has(id)),
  );
  if (present.size > 0) graph.add(await readCommits(root, [...present, `^${graph.tip}`]));
}
