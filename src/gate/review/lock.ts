// No forge can post a review only if none exists, and GitHub cannot delete a duplicate. So runs that are ready to post
// form a queue in the history of the commit status: each adds a pending status, and the earliest goes first.
import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { PinnedPull } from "../../adapters/forges/forge.js";
import type { PostedStatus } from "../../adapters/forges/own-status.js";
import { hasExited, PROCESS_ID } from "./process-id.js";
import type { Reviewer } from "./reviewer.js";

/** How long one run may hold the lock. After that, it is assumed to have crashed. */
const LOCK_TIMEOUT_MS = 45_000;
const QUEUE_ENTRY = /^Posting the review \(run (\S+) \w+\)$/;

/**
 * Resolves when no other run is posting on this head, or when `isDone` reports that another run has posted the review.
 * The caller releases the lock by posting a final status.
 */
export async function acquireReviewLock(
  { forge }: Reviewer,
  pull: PinnedPull,
  isDone: () => Promise<boolean>,
): Promise<void> {
  const description = `Posting the review (run ${PROCESS_ID} ${randomBytes(3).toString("hex")})`;
  const isMine = (status: PostedStatus) => status.description === description;
  const join = () =>
    forge.statuses.post(pull, { state: "pending", description }).then(
      () => true,
      (error: unknown) => {
        if (forge.statuses.isAlreadyPending?.(error)) return false;
        throw error;
      },
    );

  const start = Date.now();
  let isQueued = false;
  for (let round = 0; ; round++) {
    isQueued ||= await join();
    const statuses = await forge.statuses.list(pull.head, pull.number);
    const queue = statuses.slice(statuses.findLastIndex(({ state }) => state !== "pending") + 1);
    const position = queue.findIndex(isMine);
    const ahead = (position === -1 ? queue : queue.slice(0, position)).filter(isAlive);
    // A final status empties the queue, so every run that was waiting has to join again.
    const wasEnded: boolean = position === -1 && (isQueued ? statuses.some(isMine) : queue.length === 0 && round < 3);
    if (!wasEnded && ahead.length === 0) return;
    if (Date.now() - start > LOCK_TIMEOUT_MS * Math.max(1, ahead.length)) return;
    if (wasEnded) isQueued = false;
    else await sleep(Math.min(100 * 2 ** round, 3000));
    if (await isDone()) return;
  }
}

function isAlive({ description, ageMs }: PostedStatus): boolean {
  const processId = QUEUE_ENTRY.exec(description)?.[1];
  return processId !== undefined && !hasExited(processId) && (ageMs ?? 0) < LOCK_TIMEOUT_MS;
}
