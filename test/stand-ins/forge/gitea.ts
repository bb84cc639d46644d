import type { StoredPull, StoredReview, User } from "./model.js";
import type { HostedRepo } from "./repo.js";
import { type Answer, type Call, found, paged, pullsIn, type Routes } from "./route.js";

const STATES: Record<string, string> = {
  approved: "APPROVED",
  "changes-requested": "REQUEST_CHANGES",
  commented: "COMMENT",
  pending: "PENDING",
  "review-requested": "REQUEST_REVIEW",
};

/** Gitea writes times in the server's zone. */
export function giteaTime(time: number): string {
  return new Date(time + 2 * 3_600_000).toISOString().replace(/\.\d+Z$/, "+02:00");
}

export function giteaUser(user: User | null) {
  return user && { id: user.id, login: user.login };
}

/** No Link, a total that counts only the page, and null for an empty one. */
export function giteaTimeline(call: Call, more: { at: number }[] = []): Answer {
  const { notes, merge } = call.pull;
  const retargets = notes.flatMap(({ body, at }) => {
    const [, from, to] = /^changed target branch from `(.*)` to `(.*)`$/.exec(body) ?? [];
    return from ? [{ type: "change_target_branch", old_ref: from, new_ref: to, at }] : [];
  });
  const events = [...retargets, ...more, ...(merge ? [{ type: "merge_pull", at: merge.at }] : [])];
  events.sort((a, b) => a.at - b.at);
  const page = paged(call, events, ({ at, ...event }) => ({ ...event, created_at: giteaTime(at) })).body as unknown[];
  return { headers: { "x-total-count": String(page.length) }, ...(page.length ? { body: page } : { text: "null" }) };
}

export function giteaPull(repo: HostedRepo, pull: StoredPull, { isListed = false } = {}) {
  // The head follows the live branch even after the merge, except in the lists of newer servers.
  const isLive = !pull.isFromFork && (!isListed || repo.forge.options.isOld);
  return {
    id: pull.number + 1000,
    number: pull.number,
    title: pull.title,
    html_url: `${repo.url}/pulls/${pull.number}`,
    user: giteaUser(pull.author),
    state: pull.state === "open" ? "open" : "closed",
    draft: pull.isDraft,
    labels: pull.labels.map((name) => ({ name })),
    base: { ref: pull.base, repo_id: repo.id, repo: { id: repo.id, full_name: repo.slug } },
    head: {
      ref: pull.branch,
      sha: (isLive && repo.bare.tip(pull.branch)) || pull.head,
      repo: { full_name: pull.isFromFork ? `${pull.author.login}/fork` : repo.slug },
    },
    merged: pull.state === "merged",
    // For a manual merge, this is when it was detected or marked.
    merged_at: pull.merge ? giteaTime(pull.merge.at) : null,
    closed_at: pull.state === "open" ? null : giteaTime(pull.merge?.at ?? pull.updatedAt),
    merge_base: pull.merge?.own.mergeBase ?? "",
    merge_commit_sha: pull.merge?.commit ?? null,
    updated_at: giteaTime(pull.updatedAt),
  };
}

export function giteaReview(review: StoredReview) {
  return {
    id: review.id,
    user: giteaUser(review.user),
    state: STATES[review.verdict] ?? review.verdict,
    body: review.body,
    commit_id: review.commit ?? "",
    dismissed: review.isDismissed ?? false,
    stale: review.isStale ?? false,
    official: !review.isDismissed && ["approved", "changes-requested"].includes(review.verdict),
    submitted_at: giteaTime(review.at),
    updated_at: giteaTime(review.submittedAt ?? review.at),
  };
}

export const giteaRoutes: Routes = {
  "GET /user": ({ user }) => ({ body: giteaUser(user) }),
  "GET /repos/{owner}/{repo}": ({ repo }) => ({ body: { id: repo.id, full_name: repo.slug, default_branch: "main" } }),
  "GET /repos/{owner}/{repo}/tags": (call) =>
    paged(call, call.repo.tags(), ([name, sha]) => ({ name, commit: { sha } })),
  "GET /repos/{owner}/{repo}/pulls": (call) =>
    paged(call, pullsIn(call.repo, call.query.get("state")), (pull) => giteaPull(call.repo, pull, { isListed: true })),
  "GET /repos/{owner}/{repo}/pulls/{number}": ({ repo, pull }) => ({ body: giteaPull(repo, pull) }),
  "GET /repos/{owner}/{repo}/pulls/{number}/commits": (call) =>
    paged(call, call.repo.commitsOf(call.pull).reverse(), (sha) => ({ sha })),
  "GET /repos/{owner}/{repo}/pulls/{number}/reviews": (call) => {
    // Others' drafts are counted, and taken out only after paging. There is no Link header.
    const isHidden = (review: StoredReview) => review.verdict === "pending" && review.user !== call.user;
    const { body } = paged(call, call.pull.reviews, (review) => (isHidden(review) ? null : giteaReview(review)));
    return {
      headers: { "x-total-count": String(call.pull.reviews.length) },
      body: (body as unknown[]).filter(Boolean),
    };
  },
  "GET /repos/{owner}/{repo}/issues/{number}/timeline": (call) => giteaTimeline(call),
  "GET /repos/{owner}/{repo}/activities/feeds": (call) =>
    paged(call, call.repo.pushes.toReversed(), ({ branch, before, after, at }) => ({
      op_type: "commit_repo",
      ref_name: `refs/heads/${branch}`,
      content: JSON.stringify({ CompareURL: `${call.repo.slug}/compare/${before}...${after}` }),
      created: giteaTime(at),
    })),
  // Only the stored merge commit answers.
  "GET /repos/{owner}/{repo}/commits/{sha}/pull": ({ repo, params }) => ({
    body: giteaPull(repo, found(repo.pulls.find((pull) => pull.merge?.commit === params.sha))),
  }),
};
