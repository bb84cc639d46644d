import { isSameLogin } from "../../adapters/forges/approval.js";
import type { Forge, Pull, Review } from "../../adapters/forges/forge.js";
import { parseRecord } from "../../adapters/forges/record.js";
import { parseOutcome } from "./outcome.js";
import { isForHeadAndBase } from "./review-state.js";

/** The first four wait for the reviewer. `outdated`: the review was of an earlier head, or for another base. */
const STATES = ["new", "outdated", "undecided", "dismissed", "changes-requested", "commented", "approved"] as const;

export interface QueueEntry {
  repository: string;
  pull: Pull;
  reviewer: string;
  state: (typeof STATES)[number];
  isWaiting: boolean;
}

/** Every open pull request of a repository, with its review state for one reviewer. */
export async function queueOf(forge: Forge, reviewer: string): Promise<QueueEntry[]> {
  const entryOf = async (pull: Pull): Promise<QueueEntry> => {
    const state = queueStateOf(pull, await forge.reviews(pull), reviewer);
    return { repository: forge.location.slug, pull, reviewer, state, isWaiting: STATES.indexOf(state) < 4 };
  };
  return Promise.all((await forge.openPulls()).map(entryOf));
}

/**
 * Waiting pull requests come first, and drafts after the others. Within each group, the least recently updated is
 * first.
 */
export function inQueueOrder(entries: readonly QueueEntry[]): QueueEntry[] {
  return entries.toSorted(
    (a, b) =>
      Number(b.isWaiting) - Number(a.isWaiting) ||
      Number(a.pull.isDraft) - Number(b.pull.isDraft) ||
      (a.pull.updatedAt ?? 0) - (b.pull.updatedAt ?? 0) ||
      a.pull.number - b.pull.number,
  );
}

function queueStateOf(pull: Pull, reviews: readonly Review[], reviewer: string): QueueEntry["state"] {
  const own = reviews.filter((review) => isSameLogin(review.reviewer, reviewer) && review.state !== "none");
  // A person's comment does not replace their verdict. A comment that has a record counts as a verdict.
  const decides = (review: Review) => review.state !== "commented" || parseRecord(review.body) !== null;
  // Some forges name no commit for a request for changes. It then applies until the reviewer withdraws it.
  const current = own.filter(
    (review) => isForHeadAndBase(review, pull) || (review.state === "changes-requested" && review.commit === null),
  );
  const review = current.findLast(decides) ?? current.at(-1);
  if (!review) return own.length > 0 ? "outdated" : "new";
  const record = parseRecord(review.body);
  if (record && parseOutcome(review.body, record) === "undecided") return "undecided";
  return STATES.find((state) => state === review.state) ?? "undecided";
}
