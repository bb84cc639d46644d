// No forge can post a review on condition that none is there, and GitHub cannot delete one. So runs that are ready to
// post queue up in the history of our commit status: each adds a pending one, and the earliest goes first.
import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { PinnedPull } from "../../adapters/forges/forge.js";
import type { PostedStatus } from "../../adapters/forges/own-status.js";
import type { Reviewer } from "./reviewer.js";
import { hasDied, RUNNER } from "./runner.js";

/** How long one run may take to post. Past it, that run is taken for dead. */
const TURN_MS = 45_000;
const PLACE = /^Posting the review \(run (\S+) \w+\)$/;

/**
 * Resolves when no other run is posting on this head, or when `isDone` says that one has done our work.
 * The caller gives up the turn by posting a final status.
 */
export async function acquireReviewLock(
  { forge }: Reviewer,
  pull: PinnedPull,
  isDone: () => Promise<boolean>,
): Promise<void> {
  const description = `Posting the review (run ${RUNNER} ${randomBytes(3).toString("hex")})`;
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
    const statuses = await forge.statuses.list(pull.head);
    const queue = statuses.slice(statuses.findLastIndex(({ state }) => state !== "pending") + 1);
    const place = queue.findIndex(isMine);
    const ahead = (place === -1 ? queue : queue.slice(0, place)).filter(isAlive);
    // A final status ends the queue, and whoever was in it has to join the next.
    const wasEnded: boolean = place === -1 && (isQueued ? statuses.some(isMine) : queue.length === 0 && round < 3);
    if (!wasEnded && ahead.length === 0) return;
    if (Date.now() - start > TURN_MS * Math.max(1, ahead.length)) return;
    if (wasEnded) isQueued = false;
    else await sleep(Math.min(100 * 2 ** round, 3000));
    if (await isDone()) return;
  }
}

function isAlive({ description, ageMs }: PostedStatus): boolean {
  const runner = PLACE.exec(description)?.[1];
  return runner !== undefined && !hasDied(runner) && (ageMs ?? 0) < TURN_MS;
}
