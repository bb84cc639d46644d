import type { StoredPull, StoredReview, User } from "./model.js";
import type { HostedRepo } from "./repo.js";
import { type Call, paged, pullsIn, Refusal, type Routes, utc } from "./route.js";

const STATES: Record<string, string> = {
  approved: "APPROVED",
  "changes-requested": "CHANGES_REQUESTED",
  commented: "COMMENTED",
  pending: "PENDING",
};

export function isApp(user: User): boolean {
  return user.login.endsWith("[bot]");
}

export function githubUser(user: User | null) {
  return user && { id: user.id, login: user.login, type: isApp(user) ? "Bot" : "User" };
}

export function githubState(review: StoredReview): string {
  return review.isDismissed ? "DISMISSED" : (STATES[review.verdict] ?? review.verdict);
}

/** A draft is seen by its author alone, and a request for a review is not a review. */
export function visibleReviews(pull: StoredPull, viewer: User): StoredReview[] {
  return pull.reviews.filter(
    ({ verdict, user }) => verdict !== "review-requested" && (verdict !== "pending" || user === viewer),
  );
}

/** The layers of a repository's native stack, lowest first. */
export const STACKS = new WeakMap<HostedRepo, StoredPull[]>();

const DISMISSALS = new WeakMap<StoredReview, { message: string; at: number }>();

/** GitHub itself does this when the merge base changes, with the default message. */
export function dismiss(
  repo: HostedRepo,
  pull: StoredPull,
  review: StoredReview,
  message = "The merge-base changed after approval.",
): void {
  review.isDismissed = true;
  DISMISSALS.set(review, { message, at: repo.touch(pull) });
}

export interface GithubEvent {
  event: "head_ref_force_pushed" | "base_ref_force_pushed" | "base_ref_changed" | "review_dismissed";
  at: number;
  from?: string;
  dismissal?: { review_id: number; dismissal_message: string };
}

/** Oldest first. */
export function githubEvents(repo: HostedRepo, pull: StoredPull): GithubEvent[] {
  const forced = (event: GithubEvent["event"], of?: StoredPull) =>
    (of?.pushes ?? []).filter(({ isForced }) => isForced).map(({ at }) => ({ event, at }));
  const layers = STACKS.get(repo) ?? [];
  const formerBase = (at: number) => /from `(.*?)`/.exec(pull.notes.find((note) => note.at === at)?.body ?? "")?.[1];
  const events: GithubEvent[] = [
    ...forced("head_ref_force_pushed", pull),
    ...forced("base_ref_force_pushed", layers[layers.indexOf(pull) - 1]),
    ...pull.retargets.map((at): GithubEvent => ({ event: "base_ref_changed", at, from: formerBase(at) ?? "" })),
    ...pull.reviews.flatMap((review): GithubEvent[] => {
      const { at = 0, message } = DISMISSALS.get(review) ?? {};
      const dismissal = message && { review_id: review.id, dismissal_message: message };
      return dismissal ? [{ event: "review_dismissed", at, dismissal }] : [];
    }),
  ];
  return events.sort((a, b) => a.at - b.at);
}

export function githubPull({ repo, headers }: Pick<Call, "repo" | "headers">, pull: StoredPull) {
  return {
    id: pull.number + 1000,
    node_id: `PR_${repo.id}_${pull.number}`,
    number: pull.number,
    title: pull.title,
    html_url: `${repo.url}/pull/${pull.number}`,
    user: githubUser(pull.author),
    state: pull.state === "open" ? "open" : "closed",
    draft: pull.isDraft,
    labels: pull.labels.map((name) => ({ name })),
    ...(STACKS.get(repo)?.includes(pull) && { stack: { number: 1, base: { ref: "main" } } }),
    base: {
      ref: pull.base,
      sha: pull.merge?.own.mergeBase ?? repo.bare.tip(pull.base) ?? undefined,
      repo: { id: repo.id, full_name: repo.slug },
    },
    head: {
      ref: pull.branch,
      sha: pull.head,
      repo: { full_name: pull.isFromFork ? `${pull.author.login}/fork` : repo.slug },
    },
    merged_at: pull.merge ? utc(pull.merge.at) : null,
    // Before the merge it is a test merge, for which the head stands here. Newer API versions drop the field.
    ...(headers["x-github-api-version"] === "2022-11-28" && { merge_commit_sha: pull.merge?.commit ?? pull.head }),
    updated_at: utc(pull.updatedAt),
  };
}

export function githubReview(review: StoredReview) {
  return {
    id: review.id,
    user: githubUser(review.user),
    state: githubState(review),
    body: review.body,
    commit_id: review.commit,
    ...(review.verdict !== "pending" && { submitted_at: utc(review.at) }),
  };
}

/** Pull requests in any state that hold a commit, or that landed as it. */
export function pullsHolding(repo: HostedRepo, commit: string): StoredPull[] {
  const landed = repo.pulls.filter((pull) => pull.merge?.commit === commit);
  return landed.length > 0 ? landed : repo.pulls.filter((pull) => repo.commitsOf(pull).includes(commit));
}

export function hasCommit(repo: HostedRepo, commit: string): boolean {
  return repo.bare.has(commit);
}

export const githubRoutes: Routes = {
  "GET /user": ({ user }) => {
    if (isApp(user)) throw new Refusal(403, "Resource not accessible by integration");
    return { body: githubUser(user) };
  },
  "GET /repos/{owner}/{repo}": ({ repo }) => ({ body: { id: repo.id, full_name: repo.slug, default_branch: "main" } }),
  "GET /repos/{owner}/{repo}/tags": (call) =>
    paged(call, call.repo.tags(), ([name, sha]) => ({ name, commit: { sha } })),
  "GET /repos/{owner}/{repo}/pulls": (call) =>
    paged(call, pullsIn(call.repo, call.query.get("state")), (pull) => githubPull(call, pull)),
  "GET /repos/{owner}/{repo}/pulls/{number}": (call) => ({
    body: { ...githubPull(call, call.pull), merged: call.pull.state === "merged" },
  }),
  "GET /repos/{owner}/{repo}/pulls/{number}/commits": (call) =>
    paged(call, call.repo.commitsOf(call.pull).slice(0, 250), (sha) => ({ sha })),
  "GET /repos/{owner}/{repo}/compare/{range}": (call) => {
    const [base = "", head = ""] = call.params.range?.split("...") ?? [];
    const page = paged(call, call.repo.bare.branchOf(base, head).commits, (sha) => ({ sha }));
    return { ...page, body: { commits: page.body } };
  },
  "GET /repos/{owner}/{repo}/pulls/{number}/reviews": (call) =>
    paged(call, visibleReviews(call.pull, call.user), githubReview),
  "GET /repos/{owner}/{repo}/issues/{number}/timeline": (call) =>
    paged(call, githubEvents(call.repo, call.pull), ({ event, at, dismissal }) => ({
      event,
      created_at: utc(at),
      dismissed_review: dismissal,
    })),
  "GET /repos/{owner}/{repo}/commits/{sha}/pulls": (call) => {
    const { sha = "" } = call.params;
    if (!hasCommit(call.repo, sha)) throw new Refusal(422, `No commit found for SHA: ${sha}`);
    return paged(call, pullsHolding(call.repo, sha), (pull) => githubPull(call, pull));
  },
};
