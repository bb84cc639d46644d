import { setTimeout as sleep } from "node:timers/promises";
import { shortId } from "../../adapters/forges/approval.js";
import type { Ci } from "../../adapters/forges/ci.js";
import { UserError } from "../../util/errors.js";
import type { Clone } from "./clone.js";
import { type Condition, describeUnmet } from "./conditions.js";
import { checkReadiness, type MergeReadiness, type ReadinessOptions } from "./readiness.js";

export interface WaitOptions extends ReadinessOptions {
  /** Seconds, like the next two. */
  timeout?: number;
  interval?: number;
  /** How long a new head gets for CI or a review to start on it. */
  grace?: number;
  /** Wait for what is stale to be replaced, until time is up. */
  outwaitsStale?: boolean;
  signal?: AbortSignal;
  /** Sees each assessment that is not the last. */
  onPoll?: (assessment: MergeReadiness) => void;
  /** Told what is being waited for, each time that changes. */
  onWait?: (line: string) => void;
}

export interface WaitResult {
  assessment: MergeReadiness;
  /** `settled`: ready, or known not to become so. */
  ending: "settled" | "timed out";
}

const DEFAULTS = { timeout: 1800, interval: 10, grace: 10 };
const FIRST_PAUSE_MS = 500;
/** A long wait should outlast a hiccup, but not a wrong token. */
const MOST_FAILED_POLLS = 3;

/** Polls until a pull request is ready, cannot become ready, or time is up. It follows the head unless `head` pins it. */
export async function waitFor(clone: Clone, number: number, options: WaitOptions = {}): Promise<WaitResult> {
  const { timeout = DEFAULTS.timeout, interval = DEFAULTS.interval, grace = DEFAULTS.grace, signal } = options;
  const deadline = Date.now() + timeout * 1000;
  let last: MergeReadiness | undefined;
  const olderByHead = new Map<string, Ci | null>();
  let hasSeenHead = false;
  let told = "";
  let graceEnd = 0;
  let failedPolls = 0;
  for (let pause = FIRST_PAUSE_MS; ; pause *= 1.5) {
    const assessment = await checkReadiness(clone, number, options, olderByHead).catch((error: unknown) => {
      if (!(error instanceof UserError) || !last) throw error;
      return {
        ...last,
        conditions: [{ name: "pull", state: "unknown", reason: error.message }],
      } satisfies MergeReadiness;
    });
    if (assessment.pull.head !== last?.pull.head) graceEnd = Date.now() + grace * 1000;
    last = assessment;
    const has = (state: Condition["state"]) => assessment.conditions.some((condition) => condition.state === state);
    failedPolls = has("unknown") ? failedPolls + 1 : 0;
    const isLate = Date.now() >= deadline;
    const isInGrace = Date.now() < graceEnd && !isLate;

    const isBusy = assessment.ci !== null && isUnderWay(assessment);
    const isGivenUp = has("stale") && !options.outwaitsStale && (isLate || !(isInGrace || isBusy));
    const isReady = assessment.conditions.every(({ state }) => state === "met");
    // With no approval to wait for, silence from CI may only mean that the push is seconds old.
    const isTooEarly = options.ciOnly && assessment.ci?.state === "none" && isInGrace;
    // A forge takes a moment to notice a push, and shows the head before it until then.
    hasSeenHead ||= assessment.pull.head.startsWith(options.head ?? "");
    const isLagging = !hasSeenHead && isInGrace && assessment.pull.state === "open";
    if ((has("failed") && !isLagging) || isGivenUp || failedPolls >= MOST_FAILED_POLLS || (isReady && !isTooEarly)) {
      return { assessment, ending: "settled" };
    }
    if (isLate) return { assessment, ending: "timed out" };
    const line = `Waiting on ${shortId(assessment.pull.head)}: ${describeUnmet(assessment.conditions) || "no CI has reported yet"}`;
    if (line !== told) options.onWait?.(line);
    told = line;
    options.onPoll?.(assessment);
    const until = isInGrace ? Math.min(deadline, graceEnd) : deadline;
    await sleep(Math.max(0, Math.min(pause, interval * 1000, until - Date.now())), null, { signal });
  }
}

/** Whether CI or a review is at work on this head, so that what is stale may soon be replaced. */
function isUnderWay({ ci, pull }: MergeReadiness): boolean {
  return (
    [ci?.own, ...(ci?.checks ?? [])].some((check) => check?.state === "pending") || pull.labels.includes("ai-reviewing")
  );
}
