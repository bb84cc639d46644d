import { setTimeout as sleep } from "node:timers/promises";
import { isSameLogin } from "../../adapters/forges/approval.js";
import { ForgeError, isTransientFailure } from "../../adapters/forges/errors.js";
import type { PinnedPull, Review } from "../../adapters/forges/forge.js";
import type { InlineComment } from "../../adapters/forges/review-writer.js";
import { UserError } from "../../util/errors.js";
import { BODY_LIMIT, type ReviewContent, renderReviewBody } from "./body.js";
import { type PostedReview, postedBy } from "./review-state.js";
import { type Reviewer, requireSameHeadAndBase } from "./reviewer.js";

/** The body size for the last attempt, in case a proxy has a lower limit than the forge. */
const SHORT_BODY = 8000;
/** A forge may still be writing a review whose reply was lost. */
const PAUSE_MS = 1000;

/**
 * Posts one review. `before` lists the reviews that already existed. A post that fails may still have created the
 * review, so each retry first looks for it, and then sends less: no inline comments, then a short body.
 */
export async function postOnce(
  reviewer: Reviewer,
  pull: PinnedPull,
  { content, comments }: { content: ReviewContent; comments: InlineComment[] },
  before: readonly Review[],
): Promise<{ posted: PostedReview; reviews: Review[] }> {
  const { forge, writer, login, warn } = reviewer;
  const { record, outcome } = content;
  const firstNewId = before.reduce((most, { id }) => Math.max(most, id), 0) + 1;
  const findPosted = async () => {
    const reviews = await forge.reviews(pull);
    const posted = postedBy(login, reviews).findLast(
      (one) => one.review.id >= firstNewId && one.record.head === pull.head && one.outcome === outcome,
    );
    // Use the record that was sent, since the copy that is read back could have been edited.
    return { posted: posted && { review: posted.review, record, outcome }, reviews };
  };

  for (let attempt = 0; ; attempt++) {
    const body = renderReviewBody(content, attempt < 2 ? BODY_LIMIT : SHORT_BODY);
    try {
      await writer.post(pull, { verdict: record.verdict, body, comments: attempt === 0 ? comments : [] });
    } catch (error) {
      if (!(error instanceof ForgeError)) throw error;
      if (isTransientFailure(error.status)) await sleep(PAUSE_MS);
      const { posted, reviews } = await findPosted();
      if (posted) return { posted, reviews };
      await requireSameHeadAndBase(reviewer, pull);
      if (attempt === 2 || error.status === 401 || error.status === 429) throw error;
      warn(`${error.message} Trying again, with ${attempt === 0 ? "no inline comments" : "a short body"}.`);
      continue;
    }
    const { posted, reviews } = await findPosted();
    const sameBody = reviews.find((review) => review.id >= firstNewId && review.body === body);
    if (!posted && sameBody?.reviewer && !isSameLogin(sameBody.reviewer, login)) {
      throw new UserError(`The review was posted as ${sameBody.reviewer}, not as ${login}. Correct --login.`);
    }
    // A list may lag behind a write that the forge has accepted.
    const state = record.verdict;
    const review = {
      id: firstNewId,
      reviewer: login,
      state,
      commit: pull.head,
      submittedAt: null,
      body,
      isUnedited: true,
    };
    return { posted: posted ?? { review, record, outcome }, reviews };
  }
}
