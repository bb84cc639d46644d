import { hasCommit, pullsHolding } from "./github.js";
import type { Note, StoredPull, User } from "./model.js";
import type { HostedRepo } from "./repo.js";
import { paged, pullsIn, Refusal, type Routes } from "./route.js";

const iso = (time: number) => new Date(time).toISOString();
const stateOf = ({ state }: StoredPull) => (state === "open" ? "opened" : state);

export function gitlabUser(user: User | null) {
  return user && { id: user.id, username: user.login };
}

export function gitlabMergeRequest(repo: HostedRepo, pull: StoredPull) {
  const { merge } = pull;
  return {
    id: pull.number + 1000,
    iid: pull.number,
    project_id: repo.id,
    target_project_id: repo.id,
    title: pull.title,
    web_url: `${repo.url}/-/merge_requests/${pull.number}`,
    author: gitlabUser(pull.author),
    state: stateOf(pull),
    draft: pull.isDraft,
    labels: pull.labels,
    target_branch: pull.base,
    source_branch: pull.branch,
    sha: pull.head,
    source_project_id: pull.isFromFork ? repo.id + 1000 : repo.id,
    // A fast-forward leaves both null.
    merge_commit_sha: merge && !["squash", "fast-forward"].includes(merge.style) ? merge.commit : null,
    squash_commit_sha: merge?.style === "squash" ? merge.commit : null,
    merged_at: merge ? iso(merge.at) : null,
    updated_at: iso(pull.updatedAt),
  };
}

export function gitlabNote({ id, user, body, at, editedAt, isSystem = false }: Note) {
  return { id, author: gitlabUser(user), body, system: isSystem, created_at: iso(at), updated_at: iso(editedAt ?? at) };
}

/** As on the free tier, a push leaves these in place. */
export function standing(pull: StoredPull, verdict: "approved" | "changes-requested") {
  return pull.reviews.filter((review) => review.verdict === verdict && !review.isDismissed);
}

const MERGE_REQUEST = "GET /projects/{project}/merge_requests/{number}";

export const gitlabRoutes: Routes = {
  "GET /user": ({ user }) => ({ body: gitlabUser(user) }),
  "GET /projects/{project}": ({ repo }) => ({
    body: { id: repo.id, path_with_namespace: repo.slug, default_branch: "main" },
  }),
  "GET /projects/{project}/merge_requests": (call) => {
    const state = call.query.get("state") ?? "all";
    const pulls = pullsIn(call.repo, "all").filter((pull) => state === "all" || stateOf(pull) === state);
    return paged(call, pulls, (pull) => gitlabMergeRequest(call.repo, pull));
  },
  [MERGE_REQUEST]: ({ repo, pull }) => ({ body: gitlabMergeRequest(repo, pull) }),
  // The approved commit is not exposed.
  [`${MERGE_REQUEST}/approvals`]: ({ forge, pull }) => ({
    body: {
      approved_by: standing(pull, "approved").map(({ user, at }) => ({
        user: gitlabUser(user),
        ...(!forge.options.isOld && { approved_at: iso(at) }),
      })),
    },
  }),
  [`${MERGE_REQUEST}/versions`]: (call) =>
    paged(call, [...call.pull.pushes.entries()].reverse(), ([index, { head, at }]) => ({
      id: index + 1,
      head_commit_sha: head,
      created_at: iso(at),
      patch_id_sha: head,
    })),
  [`${MERGE_REQUEST}/commits`]: (call) => paged(call, call.repo.commitsOf(call.pull).reverse(), (id) => ({ id })),
  "GET /projects/{project}/repository/tags": (call) =>
    paged(call, call.repo.tags(), ([name, id]) => ({ name, commit: { id } })),
  [`${MERGE_REQUEST}/notes`]: (call) =>
    paged(call, call.query.get("sort") === "asc" ? call.pull.notes : call.pull.notes.toReversed(), gitlabNote),
  [`${MERGE_REQUEST}/reviewers`]: (call) =>
    paged(call, standing(call.pull, "changes-requested"), ({ user }) => ({
      user: gitlabUser(user),
      state: "requested_changes",
    })),
  "GET /projects/{project}/repository/commits/{sha}/merge_requests": (call) => {
    const { sha = "" } = call.params;
    if (!hasCommit(call.repo, sha)) throw new Refusal(404, "404 Commit Not Found");
    return paged(call, pullsHolding(call.repo, sha), (pull) => gitlabMergeRequest(call.repo, pull));
  },
};
