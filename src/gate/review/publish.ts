import type { PinnedPull } from "../../adapters/forges/forge.js";
import type { InlineComment } from "../../adapters/forges/review-writer.js";
import type { ReviewContent } from "./body.js";
import { planThreads, type ThreadPlan } from "./comments.js";
import { acquireReviewLock } from "./lock.js";
import { OUTCOMES } from "./outcome.js";
import { postOnce } from "./post.js";
import { currentReview, fetchReviewState, type PostedReview, type ReviewSnapshot } from "./review-state.js";
import { MovedError, optional, type Reviewer, requireUnmoved } from "./reviewer.js";
import { isSameResult, syncForgeState } from "./sync-forge-state.js";

export type PublishResult =
  | { action: "posted"; standing: PostedReview; hasStatus: boolean; statement?: ReviewContent }
  | { action: "kept"; standing: PostedReview; hasStatus: boolean; statement?: ReviewContent }
  | { action: "planned"; statement: ReviewContent; comments: InlineComment[] };

/** Posts the statement as a review, unless the one that stands already says it. */
export async function publishReview(
  reviewer: Reviewer,
  pull: PinnedPull,
  statement: ReviewContent,
  { again = false, dryRun = false },
): Promise<PublishResult> {
  const { forge, login } = reviewer;
  const look = async () => {
    const { reviews, standing } = await fetchReviewState(reviewer, pull);
    return { reviews, enough: standing && isEnough(standing, statement, again) ? standing : null };
  };

  await requireUnmoved(reviewer, pull);
  const first = await look();
  if (first.enough) return keepReview(reviewer, { pull, ...first }, first.enough, { dryRun });
  if (dryRun) return { action: "planned", statement, comments: (await threadPlan(reviewer, pull, statement)).comments };

  const isDone = async () => (await look()).enough !== null;
  await optional(reviewer, "look for other runs", acquireReviewLock(reviewer, pull, isDone));
  try {
    const { comments, gone } = await threadPlan(reviewer, pull, statement);
    const now = await look();
    if (now.enough) return await keepReview(reviewer, { pull, ...now }, now.enough, { dryRun });
    await requireUnmoved(reviewer, pull);
    // Before the review, since no later run comes back to a head that has one.
    await optional(reviewer, "resolve a thread", resolveAll(reviewer, pull, gone));
    const { posted, reviews } = await postOnce(reviewer, pull, { statement, comments }, now.reviews);
    await dropIfMoved(reviewer, pull, posted);
    const standing = currentReview(login, reviews, pull);
    const last = standing?.review.isUnedited && standing.review.id > posted.review.id ? standing : posted;
    return { action: "posted", ...(await syncForgeState(reviewer, pull, last, reviews)) };
  } catch (error) {
    const description = error instanceof MovedError ? "Not reviewed: it moved." : "The review could not be finished.";
    await forge.statuses.post(pull, { state: "error", description }).catch(() => {});
    throw error;
  }
}

/** Leaves the standing review as it is, and finishes what goes with it. */
export async function keepReview(
  reviewer: Reviewer,
  { pull, reviews }: Pick<ReviewSnapshot, "pull" | "reviews">,
  standing: PostedReview,
  { dryRun = false },
): Promise<PublishResult> {
  if (dryRun) return { action: "kept", standing, hasStatus: true };
  return { action: "kept", ...(await syncForgeState(reviewer, pull, standing, reviews)) };
}

/** Whether the standing review leaves nothing to post. */
function isEnough({ review, record, outcome }: PostedReview, statement: ReviewContent, again: boolean): boolean {
  if (statement.outcome === "ci-failed" && record.verdict === "approved") return false;
  if (again && review.state === "dismissed") return false;
  const isLastWord = review.isUnedited && OUTCOMES[outcome].isFinal;
  if (isLastWord && (!again || statement.outcome === "undecided")) return true;
  // The body may have been edited, so its verdict has to be both the forge's and the one that was just reached.
  const isOutvoted = record.verdict === "changes-requested" && statement.record.verdict === "commented";
  const isSameVerdict = record.verdict === statement.record.verdict || isOutvoted;
  if (outcome !== statement.outcome || !isSameVerdict) return false;
  if (review.state !== record.verdict && review.state !== "dismissed") return false;
  return !again || isSameResult(record, statement.record);
}

async function threadPlan(
  reviewer: Reviewer,
  pull: PinnedPull,
  { checked, outcome }: ReviewContent,
): Promise<ThreadPlan> {
  const nothing = { comments: [], gone: [] };
  if (!checked) return nothing;
  const plan = async () => planThreads(checked, await reviewer.desk.threads(pull), reviewer.login);
  const { comments, gone } = (await optional(reviewer, "place comments inline", plan())) ?? nothing;
  // A review that is not final gets removed, and would take its threads with it.
  return { comments: OUTCOMES[outcome].isFinal ? comments : [], gone };
}

async function resolveAll({ desk }: Reviewer, pull: PinnedPull, threads: ThreadPlan["gone"]): Promise<void> {
  for (const thread of threads) if (!(await desk.resolve(pull, thread))) return;
}

/** A forge dismisses stale approvals when a push comes, so it would miss one that arrives just after the push. */
async function dropIfMoved(reviewer: Reviewer, pull: PinnedPull, { review }: PostedReview): Promise<void> {
  if (review.state !== "approved" || reviewer.desk.confirmApproval) return;
  const now = await reviewer.forge.pull(pull.number);
  if (now.state !== "open" || (now.head === pull.head && now.base === pull.base)) return;
  const withdrawal = reviewer.desk.withdraw(pull, review, "The pull request changed while this was posted.");
  await optional(reviewer, "withdraw the approval", withdrawal);
  throw new MovedError(`#${pull.number} changed while its review was posted, so that was dropped. Review it again.`);
}
