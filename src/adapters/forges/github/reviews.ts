import { numberAt, textAt, valueAt } from "../../../util/json.js";
import { allOf, linkedPages } from "../common/paging.js";
import { loginAt } from "../common/rest-pull.js";
import { unlessAbsent } from "../errors.js";
import type { Http } from "../http/http.js";
import { commitAt, timeAt } from "../json.js";
import type { Pull, Review, ReviewState } from "../pull.js";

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

/** A pull request's reviews and timeline, from GraphQL or REST. `events` is null when the server does not list them. */
export interface ReviewHistory {
  reviews: Review[];
  events: unknown[] | null;
}

const FORCE_PUSH = ["HeadRefForcePushedEvent", "head_ref_force_pushed"];
const BASE_FORCE_PUSH = ["BaseRefForcePushedEvent", "base_ref_force_pushed"];
const RETARGET = ["BaseRefChangedEvent", "base_ref_changed"];

function timesOf(events: readonly unknown[] | null, names: readonly string[]): number[] {
  return (events ?? [])
    .filter((event) => names.includes(textAt(event, "__typename") ?? textAt(event, "event") ?? ""))
    .map((event) => timeAt(event, "createdAt") ?? timeAt(event, "created_at") ?? Number.POSITIVE_INFINITY);
}

/** The review's id, if GitHub dismissed it for a push or a new merge base. The event names a person even then. */
function idOfStaleReview(event: unknown): number | null {
  const message = textAt(event, "dismissalMessage") ?? textAt(event, "dismissed_review.dismissal_message") ?? "";
  const commit = valueAt(event, "pullRequestCommit") ?? textAt(event, "dismissed_review.dismissal_commit_id");
  if (!commit && !/^The merge-base changed after approval\.?$/.test(message)) return null;
  return Number(valueAt(event, "review.fullDatabaseId") ?? valueAt(event, "dismissed_review.review_id"));
}

/**
 * Puts reviews in the order of submission, and marks those that a force-push or a new base came after. `below` is the
 * layer under a merged pull request in its stack.
 */
export function orderAndMarkReviews({ reviews, events }: ReviewHistory, below?: Pull["stackedOn"]): Review[] {
  const stale = new Set(events?.map(idOfStaleReview));
  const [forcePushes, retargets] = [timesOf(events, FORCE_PUSH), timesOf(events, RETARGET)];
  const rewinds = below ? timesOf(events, BASE_FORCE_PUSH) : [];
  // Once the layer below has landed, GitHub moves this one to the stack's base, which brings in nothing new.
  const isMoveOffLayer = (event: unknown) =>
    textAt(event, "previousRefName") === below?.headBranch && (timeAt(event, "createdAt") ?? 0) >= below.mergedAt;
  const otherRetargets = timesOf(events?.filter((event) => !isMoveOffLayer(event)) ?? [], RETARGET);
  const marked = reviews.map((review): Review => {
    // Times are whole seconds. Within the same second, the review may have come first.
    const precedes = (times: readonly number[]) => times.some((time) => (review.submittedAt ?? 0) <= time);
    return {
      ...review,
      precedesForcePush: precedes(forcePushes),
      precedesRetarget: precedes(below && precedes([below.mergedAt]) ? otherRetargets : retargets),
      // Taking commits off the layer below moves them into this one, where its reviewers never saw them.
      ...(precedes(rewinds) && { isStale: true }),
      ...(review.state === "dismissed" && stale.has(review.id) && { wasDismissedByForge: true }),
      ...(events === null && { isInferred: true }),
    };
  });
  // A review that was begun early as a draft may be listed before one that was submitted ahead of it.
  const timeOf = (review: Review) => review.submittedAt ?? Number.MAX_SAFE_INTEGER;
  return marked.sort((a, b) => timeOf(a) - timeOf(b));
}

export async function restHistory(http: Http, route: string, number: number): Promise<ReviewHistory> {
  const list = (path: string) => allOf(linkedPages(http, `${route}/${path}`));
  const reviews = (await list(`pulls/${number}/reviews`)).map(readRestReview);
  if (!reviews.some(({ state }) => state === "approved" || state === "dismissed")) return { reviews, events: [] };
  const eventsIn = (name: string) => unlessAbsent(list(`issues/${number}/${name}`));
  return { reviews, events: (await eventsIn("timeline")) ?? (await eventsIn("events")) };
}
