import { isSameLogin } from "../../adapters/forges/approval.js";
import type { Forge, PinnedPull, Pull, Review } from "../../adapters/forges/forge.js";
import { parseRecord, type ReviewRecord } from "../../adapters/forges/record.js";
import { outcomeIn, type ReviewOutcome } from "./outcome.js";

/** A review that this program posted. Its record and outcome are only claims unless `review.isUnedited`. */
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
      return record ? [{ review, record, outcome: outcomeIn(review.body, record) }] : [];
    })
    .sort((a, b) => a.review.id - b.review.id);
}

/** Whether a review is about this head going into this base. */
export function isAbout(review: Review, { head, base }: Pick<Pull, "head" | "base">): boolean {
  const record = parseRecord(review.body);
  if (record && (record.head !== head || record.base !== base)) return false;
  if (record && review.isUnedited) return (review.commit ?? head) === head;
  return head !== null && review.commit === head && !review.precedesForcePush && !review.precedesRetarget;
}

/** The account's last review, if it is about the pull request as it is now. An earlier one has been overtaken. */
export function currentReview(login: string, reviews: readonly Review[], pull: Pull): PostedReview | null {
  const last = postedBy(login, reviews).at(-1);
  return last && isAbout(last.review, pull) ? last : null;
}

/** A pull request and its reviews, at one moment. */
export interface ReviewSnapshot {
  pull: PinnedPull;
  reviews: Review[];
  standing: PostedReview | null;
}

export async function fetchReviewState(
  { forge, login }: { forge: Forge; login: string },
  pull: PinnedPull,
): Promise<ReviewSnapshot> {
  const reviews = await forge.reviews(pull);
  return { pull, reviews, standing: currentReview(login, reviews, pull) };
}
