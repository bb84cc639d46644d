// Posting, dismissing and deleting reviews on Gitea and GitHub.
import { commentsOf, removeWhere, type StoredComment, shownAt, threadsOf } from "./comments.js";
import { giteaReview, giteaUser } from "./gitea.js";
import { githubReview, githubUser } from "./github.js";
import { actor, connection, type GraphqlExtension, type Slice } from "./github-graphql.js";
import type { StoredReview, Verdict } from "./model.js";
import { roleOf } from "./protection.js";
import { type Call, found, paged, Refusal, type Routes } from "./route.js";

interface Sent {
  event?: string;
  body?: string;
  commit_id?: string;
  comments?: { path: string; body: string; line?: number; new_position?: number }[];
}

const PULL = "/repos/{owner}/{repo}/pulls/{number}";

function verdictOf({ body, pull, user }: Call, approval: string): Verdict {
  const { event = "", body: text = "" } = body as Sent;
  const verdict = { [approval]: "approved", REQUEST_CHANGES: "changes-requested", COMMENT: "commented" }[event];
  if (verdict && verdict !== "commented" && pull.author === user)
    throw new Refusal(422, "Not on your own pull request");
  if (verdict && verdict !== "approved" && text.trim() === "") throw new Refusal(422, "A body is required");
  return verdict ?? "pending";
}

function addComments({ body, forge, pull, user }: Call, review: StoredReview): void {
  for (const { path, body: text, line, new_position } of (body as Sent).comments ?? []) {
    commentsOf(pull).push({ id: forge.nextId(), user, path, line: line ?? new_position ?? 0, body: text, review });
  }
}

function reviewIn({ pull, params }: Call): StoredReview {
  return found(pull.reviews.find(({ id }) => String(id) === params.id));
}

/** Inline comments go through the author's draft, which a failure leaves behind and the next submission takes along. */
function postOnGitea(call: Call): StoredReview {
  const { repo, pull, user } = call;
  const { body = "", commit_id: commit = pull.head, comments = [] } = call.body as Sent;
  const verdict = verdictOf(call, "APPROVED");
  const draft =
    pull.reviews.find((review) => review.user === user && review.verdict === "pending") ??
    (comments.length > 0 ? repo.review(pull, user.login, "pending") : null);
  if (draft) addComments(call, draft);
  if (pull.state !== "open" && verdict !== "commented") throw new Refusal(422, "The pull request is closed");
  const fields = { body, commit, isStale: commit !== pull.head };
  if (!draft) return repo.review(pull, user.login, verdict, fields);
  // Submitting a draft dismisses no earlier verdict.
  return Object.assign(draft, fields, { verdict, submittedAt: repo.touch(pull) });
}

function dismiss(call: Call): StoredReview {
  const review = reviewIn(call);
  if (!["approved", "changes-requested"].includes(review.verdict)) throw new Refusal(422, "Not a verdict");
  call.repo.touch(call.pull);
  return Object.assign(review, { isDismissed: true });
}

export const giteaReviewRoutes: Routes = {
  [`POST ${PULL}/reviews`]: (call) => ({ body: giteaReview(postOnGitea(call)) }),
  [`DELETE ${PULL}/reviews/{id}`]: (call) => {
    const review = reviewIn(call);
    if (review.user !== call.user) throw new Refusal(403, "Forbidden");
    removeWhere(call.pull.reviews, (other) => other === review);
    removeWhere(commentsOf(call.pull), (comment) => comment.review === review);
    return { status: 204 };
  },
  [`POST ${PULL}/reviews/{id}/dismissals`]: (call) => {
    if (roleOf(call.repo, call.user.login) !== "admin") throw new Refusal(403, "Must be repo admin");
    return { body: giteaReview(dismiss(call)) };
  },
  [`GET ${PULL}/reviews/{id}/comments`]: (call) => ({
    body: commentsOf(call.pull)
      .filter(({ review }) => review === reviewIn(call))
      .map(({ id, user, path, line, body, resolver }) => {
        return { id, user: giteaUser(user), path, position: line, body, resolver: giteaUser(resolver ?? null) };
      }),
  }),
  "POST /repos/{owner}/{repo}/pulls/comments/{id}/resolve": ({ forge, repo, params, user }) => {
    if (forge.options.isOld) throw new Refusal(404, "Not Found");
    found(repo.pulls.flatMap(threadsOf).find(({ id }) => String(id) === params.id)).resolver = user;
    return { status: 204 };
  },
};

export const githubReviewRoutes: Routes = {
  [`POST ${PULL}/reviews`]: (call) => {
    const { repo, pull, user } = call;
    const { body = "", commit_id: commit = pull.head, comments = [] } = call.body as Sent;
    const verdict = verdictOf(call, "APPROVE");
    if (body.length > 65_536) throw new Refusal(422, "Body is too long (maximum is 65536 characters)");
    if (comments.some(({ path, line = 0 }) => !shownAt(repo, pull, path, line))) {
      throw new Refusal(422, "Line could not be resolved");
    }
    const review = repo.review(pull, user.login, verdict, { body, commit, isStale: commit !== pull.head });
    addComments(call, review);
    return { body: githubReview(review) };
  },
  [`PUT ${PULL}/reviews/{id}/dismissals`]: (call) => ({ body: githubReview(dismiss(call)) }),
  [`GET ${PULL}/comments`]: (call) =>
    paged(call, threadsOf(call.pull), ({ id, user, path, line, body }) => ({
      id,
      user: githubUser(user),
      path,
      line,
      body,
    })),
};

function threadNode({ id, user, body, resolver }: StoredComment) {
  return {
    id: `PRRT_${id}`,
    isResolved: resolver !== undefined,
    resolvedBy: resolver && { login: resolver.login },
    comments: (slice: Slice) => connection([{ body, author: actor(user) }], slice, (comment) => comment),
  };
}

export const reviewThreads: GraphqlExtension = {
  pull: (_call, _repo, pull) => ({ reviewThreads: (slice: Slice) => connection(threadsOf(pull), slice, threadNode) }),
  root: ({ forge, user }) => ({
    resolveReviewThread: ({ input }: { input: { threadId: string } }) => {
      const threads = [...forge.repos.values()].flatMap(({ pulls }) => pulls.flatMap(threadsOf));
      const thread = found(threads.find(({ id }) => `PRRT_${id}` === input.threadId));
      return { thread: threadNode(Object.assign(thread, { resolver: user })) };
    },
  }),
};
