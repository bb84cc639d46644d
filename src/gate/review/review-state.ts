import { isSameLogin } from "../../adapters/forges/approval.js";
import type { Forge, PinnedPull, Pull, Review } from "../../adapters/forges/forge.js";
import { parseRecord, type ReviewRecord } from "../../adapters/forges/record.js";
import { parseOutcome, type ReviewOutcome } from "./outcome.js";

/** A review that this program posted. Its record and outcome can be trusted only if `review.isUnedited`. */
export interface PostedReview {
  review: Review;
  record: ReviewRecord;
  outcome: ReviewOutcome;
}

/** Oldest first, by id: times are too coarse to order two reviews. */
export function postedBy(login: string, reviews: readonly Review[]): PostedReview[] {
  return reviews
    .flatMap((review) => {
      const record = isSameLogin(review.reviewer, login) && review.state !== "none" ? parseRecord(review.body) : null;
      return record ? [{ review, record, outcome: parseOutcome(review.body, record) }] : [];
    })
    .sort((a, b) => a.review.id - b.review.id);
}

/** Whether a review is about this head going into this base. */
export function isForHeadAndBase(review: Review, { head, base }: Pick<Pull, "head" | "base">): boolean {
  const record = parseRecord(review.body);
  if (record && (record.head !== head || record.base !== base)) return false;
  if (record && review.isUnedited) return (review.commit ?? head) === head;
  return head !== null && review.commit === head && !review.precedesForcePush && !review.precedesRetarget;
}

/** GitHub can keep dismissing each new approval of one head. Updating the branch ends that. */
const MAX_DISMISSALS_BY_FORGE = 3;

/**
 * The account's latest review, if it is for the current head and base. Earlier reviews are superseded. One that the
 * forge dismissed by itself has expired, whereas a person's dismissal stands.
 */
export function currentReview(login: string, reviews: readonly Review[], pull: Pull): PostedReview | null {
  const posted = postedBy(login, reviews);
  const last = posted.at(-1);
  if (!last || !isForHeadAndBase(last.review, pull)) return null;
  const expired = posted.filter(({ review }) => review.wasDismissedByForge && isForHeadAndBase(review, pull));
  return expired.includes(last) && expired.length < MAX_DISMISSALS_BY_FORGE ? null : last;
}

/** A pull request and its reviews, at one moment. */
export interface ReviewSnapshot {
  pull: PinnedPull;
  reviews: Review[];
  current: PostedReview | null;
}

export async function fetchReviewState(
  { forge, login }: { forge: Forge; login: string },
  pull: PinnedPull,
): Promise<ReviewSnapshot> {
  const reviews = await forge.reviews(pull);
  return { pull, reviews, current: currentReview(login, reviews, pull) };
}
