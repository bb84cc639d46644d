import { numberAt, textAt, valueAt } from "../../../util/json.js";
import { allOf, linkedPages } from "../common/paging.js";
import { loginAt } from "../common/rest-pull.js";
import { unlessAbsent } from "../errors.js";
import type { Http } from "../http/http.js";
import { commitAt, timeAt } from "../json.js";
import type { Review, ReviewState } from "../pull.js";

const STATES = new Map<string | null, ReviewState>([
  ["APPROVED", "approved"],
  ["CHANGES_REQUESTED", "changes-requested"],
  ["COMMENTED", "commented"],
  ["DISMISSED", "dismissed"],
  ["PENDING", "none"],
]);

function reviewStateOf(item: unknown): ReviewState {
  return STATES.get(textAt(item, "state")) ?? "unknown";
}

export function readRestReview(item: unknown): Review {
  return {
    id: numberAt(item, "id") ?? 0,
    reviewer: loginAt(item, "user"),
    state: reviewStateOf(item),
    commit: commitAt(item, "commit_id"),
    submittedAt: timeAt(item, "submitted_at"),
    body: textAt(item, "body") ?? "",
    // REST does not tell whether a body was edited.
    isUnedited: false,
  };
}

export function readGraphqlReview(node: unknown): Review {
  return {
    id: Number(valueAt(node, "fullDatabaseId") ?? 0),
    reviewer: loginAt(node, "author"),
    state: reviewStateOf(node),
    commit: commitAt(node, "commit.oid"),
    submittedAt: timeAt(node, "submittedAt"),
    body: textAt(node, "body") ?? "",
    isUnedited: valueAt(node, "lastEditedAt") === null,
  };
}

/** Puts reviews in the order of submission, and marks those that a force-push or a new base came after. */
export function orderAndMarkReviews(reviews: readonly Review[], events: readonly unknown[]): Review[] {
  const lastOf = (...names: string[]) =>
    events
      .filter((event) => names.includes(textAt(event, "__typename") ?? textAt(event, "event") ?? ""))
      .map((event) => timeAt(event, "createdAt") ?? timeAt(event, "created_at") ?? Number.POSITIVE_INFINITY)
      .reduce((last, time) => Math.max(last, time), -1);
  const forcePush = lastOf("HeadRefForcePushedEvent", "head_ref_force_pushed");
  const retarget = lastOf("BaseRefChangedEvent", "base_ref_changed");
  // Times are whole seconds. Within the same second, the review may have come first.
  const marked = reviews.map((review) => ({
    ...review,
    precedesForcePush: (review.submittedAt ?? 0) <= forcePush,
    precedesRetarget: (review.submittedAt ?? 0) <= retarget,
  }));
  // A review that was begun early as a draft may be listed before one that was submitted ahead of it.
  const timeOf = (review: Review) => review.submittedAt ?? Number.MAX_SAFE_INTEGER;
  return marked.sort((a, b) => timeOf(a) - timeOf(b));
}

export async function restReviews(http: Http, route: string, number: number): Promise<Review[]> {
  const list = (path: string) => allOf(linkedPages(http, `${route}/${path}`));
  const reviews = (await list(`pulls/${number}/reviews`)).map(readRestReview);
  if (!reviews.some(({ state }) => state === "approved")) return orderAndMarkReviews(reviews, []);
  const eventsIn = (name: string) => unlessAbsent(list(`issues/${number}/${name}`));
  const events = (await eventsIn("timeline")) ?? (await eventsIn("events"));
  const placed = orderAndMarkReviews(reviews, events ?? []);
  return events ? placed : placed.map((review) => ({ ...review, isInferred: true }));
}
