import type { PinnedPull } from "../../adapters/forges/forge.js";
import type { InlineComment } from "../../adapters/forges/review-writer.js";
import type { ReviewContent } from "./body.js";
import { planThreads, type ThreadPlan } from "./comments.js";
import { acquireReviewLock } from "./lock.js";
import { OUTCOMES } from "./outcome.js";
import { postOnce } from "./post.js";
import { currentReview, fetchReviewState, type PostedReview, type ReviewSnapshot } from "./review-state.js";
import { bestEffort, PullChangedError, type Reviewer, requireSameHeadAndBase } from "./reviewer.js";
import { isSameResult, syncForgeState } from "./sync-forge-state.js";

export type PublishResult =
  | { action: "posted"; current: PostedReview; hasStatus: boolean; content?: ReviewContent }
  | { action: "kept"; current: PostedReview; hasStatus: boolean; content?: ReviewContent }
  | { action: "planned"; content: ReviewContent; comments: InlineComment[] };

/** Posts the review, unless the current one already has the same result. */
export async function publishReview(
  reviewer: Reviewer,
  pull: PinnedPull,
  content: ReviewContent,
  { again = false, dryRun = false },
): Promise<PublishResult> {
  const { forge, login } = reviewer;
  const readState = async () => {
    const { reviews, current } = await fetchReviewState(reviewer, pull);
    return { reviews, sufficient: current && isSufficient(current, content, again) ? current : null };
  };

  const keeping = { dryRun, checkedBase: content.outcome === "undecided" ? undefined : content.movedBase };

  await requireSameHeadAndBase(reviewer, pull);
  const first = await readState();
  if (first.sufficient) return keepReview(reviewer, { pull, ...first }, first.sufficient, keeping);
  if (dryRun) return { action: "planned", content, comments: (await threadPlan(reviewer, pull, content)).comments };

  const isDone = async () => (await readState()).sufficient !== null;
  await bestEffort(reviewer, "look for other runs", acquireReviewLock(reviewer, pull, isDone));
  try {
    const { comments, obsolete } = await threadPlan(reviewer, pull, content);
    const now = await readState();
    if (now.sufficient) return await keepReview(reviewer, { pull, ...now }, now.sufficient, keeping);
    await requireSameHeadAndBase(reviewer, pull);
    // Threads are resolved before posting, because later runs skip a head that has a review.
    await bestEffort(reviewer, "resolve a thread", resolveThreads(reviewer, pull, obsolete));
    const { posted, reviews } = await postOnce(reviewer, pull, { content, comments }, now.reviews);
    await withdrawIfChanged(reviewer, pull, posted);
    const current = currentReview(login, reviews, pull);
    const last = current?.review.isUnedited && current.review.id > posted.review.id ? current : posted;
    return { action: "posted", ...(await syncForgeState(reviewer, pull, last, reviews)) };
  } catch (error) {
    const description =
      error instanceof PullChangedError
        ? "Not reviewed: the pull request changed during the check."
        : "The review could not be finished.";
    await forge.statuses.post(pull, { state: "error", description }).catch(() => {});
    throw error;
  }
}

/** Keeps the current review, and completes any steps that an interrupted run left, such as the commit status. */
export async function keepReview(
  reviewer: Reviewer,
  { pull, reviews }: Pick<ReviewSnapshot, "pull" | "reviews">,
  current: PostedReview,
  { dryRun = false, checkedBase }: { dryRun?: boolean; checkedBase?: string },
): Promise<PublishResult> {
  if (dryRun) return { action: "kept", current, hasStatus: true };
  return { action: "kept", ...(await syncForgeState(reviewer, pull, current, reviews, checkedBase)) };
}

/** Whether the current review makes a new one unnecessary. */
function isSufficient({ review, record, outcome }: PostedReview, content: ReviewContent, again: boolean): boolean {
  if (content.outcome === "ci-failed" && record.verdict === "approved") return false;
  if (again && review.state === "dismissed") return false;
  // An administrator has approved the rule change since.
  if (outcome === "needs-person" && content.outcome === "clean") return false;
  const isFinal = review.isUnedited && OUTCOMES[outcome].isFinal;
  if (content.secondOpinion && record.withdrawn === undefined) return false;
  if (isFinal && content.movedBase !== undefined) {
    // A request for changes needs no replacing while nothing is decided. An approval does.
    if (content.outcome === "undecided") return outcome === "violations";
    const hasNewFailure = Object.entries(content.record.grades).some(
      ([id, grade]) => grade === "fail" && record.grades[id] !== "fail",
    );
    return content.outcome === outcome && !(outcome === "violations" && hasNewFailure);
  }
  if (isFinal && (!again || content.outcome === "undecided")) return true;
  // The body may have been edited, so its verdict must match both the forge's state and the new result.
  const replacedApproval = record.verdict === "changes-requested" && content.record.verdict === "commented";
  const isSameVerdict = record.verdict === content.record.verdict || replacedApproval;
  if (outcome !== content.outcome || !isSameVerdict) return false;
  if (review.state !== record.verdict && review.state !== "dismissed") return false;
  return !again || isSameResult(record, content.record);
}

async function threadPlan(
  reviewer: Reviewer,
  pull: PinnedPull,
  { checked, outcome }: ReviewContent,
): Promise<ThreadPlan> {
  const nothing = { comments: [], obsolete: [] };
  if (!checked) return nothing;
  const plan = async () => planThreads(checked, await reviewer.writer.threads(pull), reviewer.login);
  const { comments, obsolete } = (await bestEffort(reviewer, "place comments inline", plan())) ?? nothing;
  // A review that is not final is deleted later, which would also delete its threads.
  return { comments: OUTCOMES[outcome].isFinal ? comments : [], obsolete };
}

async function resolveThreads({ writer }: Reviewer, pull: PinnedPull, threads: ThreadPlan["obsolete"]): Promise<void> {
  for (const thread of threads) if (!(await writer.resolve(pull, thread))) return;
}

/** A forge dismisses stale approvals at the time of a push, so it misses an approval that arrives just after it. */
async function withdrawIfChanged(reviewer: Reviewer, pull: PinnedPull, { review }: PostedReview): Promise<void> {
  if (review.state !== "approved" || reviewer.writer.confirmApproval) return;
  const now = await reviewer.forge.pull(pull.number);
  if (now.state !== "open" || (now.head === pull.head && now.base === pull.base)) return;
  const withdrawal = reviewer.writer.withdraw(pull, review, "The pull request changed while this was posted.");
  await bestEffort(reviewer, "withdraw the approval", withdrawal);
  throw new PullChangedError(
    `#${pull.number} changed while its review was being posted, so the review was discarded. Review it again.`,
  );
}
