import { setTimeout as sleep } from "node:timers/promises";
import { UserError } from "../../util/errors.js";
import { shortId } from "../../util/git/short-id.js";
import type { Clone } from "./clone.js";
import { type Condition, describeUnmet } from "./conditions.js";
import { checkReadiness, type MergeReadiness, ReadinessCache, type ReadinessOptions } from "./readiness.js";

export interface WaitOptions extends ReadinessOptions {
  /** In seconds, as are `interval` and `grace`. */
  timeout?: number;
  interval?: number;
  /** How long a new head gets for CI or a review to start on it. */
  grace?: number;
  /** Keep waiting for stale results to be replaced, until the timeout. */
  waitsOnStale?: boolean;
  signal?: AbortSignal;
  /** Called with the result of every poll except the last. */
  onPoll?: (readiness: MergeReadiness) => void;
  /** Called with a description of what is awaited, each time that changes. */
  onWait?: (line: string) => void;
}

export interface WaitResult {
  readiness: MergeReadiness;
  /** `settled`: ready, or known not to become so. */
  stopReason: "settled" | "timed out";
}

const DEFAULTS = { timeout: 1800, interval: 10, grace: 10 };
const FIRST_PAUSE_MS = 500;
/** A long wait should survive a brief outage, but not a wrong token. */
const MAX_FAILED_POLLS = 3;

/** Polls until a pull request is ready, cannot become ready, or time is up. It follows the head unless `head` pins it. */
export async function waitFor(clone: Clone, number: number, options: WaitOptions = {}): Promise<WaitResult> {
  const { timeout = DEFAULTS.timeout, interval = DEFAULTS.interval, grace = DEFAULTS.grace, signal } = options;
  const deadline = Date.now() + timeout * 1000;
  let last: MergeReadiness | undefined;
  const cache = new ReadinessCache();
  let hasSeenHead = false;
  let lastLine = "";
  let graceEnd = 0;
  let failedPolls = 0;
  for (let pause = FIRST_PAUSE_MS; ; pause *= 1.5) {
    const readiness = await checkReadiness(clone, number, options, cache).catch((error: unknown) => {
      if (!(error instanceof UserError) || !last) throw error;
      return {
        ...last,
        conditions: [{ name: "pull", state: "unknown", reason: error.message }],
      } satisfies MergeReadiness;
    });
    const hasMoved = readiness.pull.head !== last?.pull.head || readiness.approved?.tip !== last.approved?.tip;
    if (hasMoved) graceEnd = Date.now() + grace * 1000;
    last = readiness;
    const has = (state: Condition["state"]) => readiness.conditions.some((condition) => condition.state === state);
    failedPolls = has("unknown") ? failedPolls + 1 : 0;
    const isLate = Date.now() >= deadline;
    const isInGrace = Date.now() < graceEnd && !isLate;

    const isBusy = readiness.ci !== null && isCiOrReviewRunning(readiness);
    const isGivenUp = has("stale") && !options.waitsOnStale && (isLate || !(isInGrace || isBusy));
    const isReady = readiness.conditions.every(({ state }) => state === "met");
    // When no approval is awaited, a head without CI results may simply have been pushed seconds ago.
    const isTooEarly = options.ciOnly && readiness.ci?.state === "none" && isInGrace;
    // A forge takes a moment to notice a push, and shows the head before it until then.
    hasSeenHead ||= readiness.pull.head.startsWith(options.head ?? "");
    const isLagging = !hasSeenHead && isInGrace && readiness.pull.state === "open";
    if ((has("failed") && !isLagging) || isGivenUp || failedPolls >= MAX_FAILED_POLLS || (isReady && !isTooEarly)) {
      return { readiness, stopReason: "settled" };
    }
    if (isLate) return { readiness, stopReason: "timed out" };
    const line = `Waiting on ${shortId(readiness.pull.head)}: ${describeUnmet(readiness.conditions) || "no CI has reported yet"}`;
    if (line !== lastLine) options.onWait?.(line);
    lastLine = line;
    options.onPoll?.(readiness);
    const until = isInGrace ? Math.min(deadline, graceEnd) : deadline;
    await sleep(Math.max(0, Math.min(pause, interval * 1000, until - Date.now())), null, { signal });
  }
}

/** Whether CI or a review is running on this head, so that stale results may soon be replaced. */
function isCiOrReviewRunning({ ci, pull }: MergeReadiness): boolean {
  return (
    [ci?.own, ...(ci?.checks ?? [])].some((check) => check?.state === "pending") || pull.labels.includes("ai-reviewing")
  );
}
