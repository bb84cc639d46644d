import { isSameLogin } from "../../adapters/forges/approval.js";
import type { Forge, Pull, Review } from "../../adapters/forges/forge.js";
import { parseRecord } from "../../adapters/forges/record.js";
import { outcomeIn } from "./outcome.js";
import { isAbout } from "./review-state.js";

/** The first four wait for the reviewer. `outdated`: the review was of an earlier head, or for another base. */
const STATES = ["new", "outdated", "undecided", "dismissed", "changes-requested", "commented", "approved"] as const;

export interface QueueEntry {
  repository: string;
  pull: Pull;
  reviewer: string;
  state: (typeof STATES)[number];
  isWaiting: boolean;
}

/** Every open pull request of a repository, with where it stands for one reviewer. */
export async function queueOf(forge: Forge, reviewer: string): Promise<QueueEntry[]> {
  const entryOf = async (pull: Pull): Promise<QueueEntry> => {
    const state = stateOf(pull, await forge.reviews(pull), reviewer);
    return { repository: forge.location.slug, pull, reviewer, state, isWaiting: STATES.indexOf(state) < 4 };
  };
  return Promise.all((await forge.openPulls()).map(entryOf));
}

/** Those that wait come first, with drafts after the others. Then the longest untouched leads. */
export function inQueueOrder(entries: readonly QueueEntry[]): QueueEntry[] {
  return entries.toSorted(
    (a, b) =>
      Number(b.isWaiting) - Number(a.isWaiting) ||
      Number(a.pull.isDraft) - Number(b.pull.isDraft) ||
      (a.pull.updatedAt ?? 0) - (b.pull.updatedAt ?? 0) ||
      a.pull.number - b.pull.number,
  );
}

function stateOf(pull: Pull, reviews: readonly Review[], reviewer: string): QueueEntry["state"] {
  const own = reviews.filter((review) => isSameLogin(review.reviewer, reviewer) && review.state !== "none");
  // A person's remark after a verdict leaves that verdict standing. A comment with a record is a verdict of its own.
  const decides = (review: Review) => review.state !== "commented" || parseRecord(review.body) !== null;
  // GitLab names no commit for a person's request for changes, which stands until it is lifted.
  const current = own.filter(
    (review) => isAbout(review, pull) || (review.state === "changes-requested" && review.commit === null),
  );
  const review = current.findLast(decides) ?? current.at(-1);
  if (!review) return own.length > 0 ? "outdated" : "new";
  const record = parseRecord(review.body);
  if (record && outcomeIn(review.body, record) === "undecided") return "undecided";
  return STATES.find((state) => state === review.state) ?? "undecided";
}
