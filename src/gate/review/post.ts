import { setTimeout as sleep } from "node:timers/promises";
import { isSameLogin } from "../../adapters/forges/approval.js";
import { ForgeError, isTransientFailure } from "../../adapters/forges/errors.js";
import type { PinnedPull, Review } from "../../adapters/forges/forge.js";
import type { InlineComment } from "../../adapters/forges/review-writer.js";
import { UserError } from "../../util/errors.js";
import { BODY_LIMIT, bodyOf, type ReviewContent } from "./body.js";
import { type PostedReview, postedBy } from "./review-state.js";
import { type Reviewer, requireUnmoved } from "./reviewer.js";

/** For a proxy that takes less than the forge does. */
const SHORT_BODY = 8000;
/** A forge may still be writing a review whose reply was lost. */
const PAUSE_MS = 1000;

/**
 * Posts one review, given the reviews from before. A rejected post may have left the review all the same, so each
 * further try first looks, and then asks for less: no inline comments, then a short body.
 */
export async function postOnce(
  reviewer: Reviewer,
  pull: PinnedPull,
  { statement, comments }: { statement: ReviewContent; comments: InlineComment[] },
  before: readonly Review[],
): Promise<{ posted: PostedReview; reviews: Review[] }> {
  const { forge, desk, login, warn } = reviewer;
  const { record, outcome } = statement;
  const firstNewId = before.reduce((most, { id }) => Math.max(most, id), 0) + 1;
  const look = async () => {
    const reviews = await forge.reviews(pull);
    const posted = postedBy(login, reviews).findLast(
      (one) => one.review.id >= firstNewId && one.record.head === pull.head && one.outcome === outcome,
    );
    // What was said counts, not what is read back.
    return { posted: posted && { review: posted.review, record, outcome }, reviews };
  };

  for (let attempt = 0; ; attempt++) {
    const body = bodyOf(statement, attempt < 2 ? BODY_LIMIT : SHORT_BODY);
    try {
      await desk.post(pull, { verdict: record.verdict, body, comments: attempt === 0 ? comments : [] });
    } catch (error) {
      if (!(error instanceof ForgeError)) throw error;
      if (isTransientFailure(error.status)) await sleep(PAUSE_MS);
      const { posted, reviews } = await look();
      if (posted) return { posted, reviews };
      await requireUnmoved(reviewer, pull);
      if (attempt === 2 || error.status === 401 || error.status === 429) throw error;
      warn(`${error.message} Trying again, with ${attempt === 0 ? "no inline comments" : "a short body"}.`);
      continue;
    }
    const { posted, reviews } = await look();
    const twin = reviews.find((review) => review.id >= firstNewId && review.body === body);
    if (!posted && twin?.reviewer && !isSameLogin(twin.reviewer, login)) {
      throw new UserError(`The review was posted as ${twin.reviewer}, not as ${login}. Correct --login.`);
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
