import type { Ci, CiCheck } from "../../adapters/forges/checks.js";
import type { PinnedPull } from "../../adapters/forges/forge.js";
import { reviewOutcomeOf } from "../review/describe.js";
import { OUTCOMES } from "../review/outcome.js";
import type { ReviewResult } from "../review/review.js";
import type { PostedReview } from "../review/review-state.js";

const MAX_BACKOFF_MS = 3_600_000;
/** Update times are whole seconds, and GitLab moves one at most once a minute. */
const SETTLED_AFTER_MS = 120_000;

/**
 * The reads that are made without any sign of a change, in intervals. None is made sooner than `least`. Where the
 * request allowance does not cover all that are due, each kind is made in proportion to how often it is `wanted`.
 */
const ROUTINES = {
  runningCi: { least: 1, wanted: 1 },
  endedCi: { least: 5, wanted: 3 },
  summarisedCi: { least: 5, wanted: 60 },
  recentPull: { least: 1, wanted: 2 },
  pull: { least: 5, wanted: 60 },
};

/** What is known of one head going into one base. */
export interface PollState {
  /** As it was when it was last read. */
  pull: PinnedPull;
  /** It is read again at this time, or sooner if it changes. */
  idleUntil: number;
  readAt: number;
  retryAt: number;
  attempts: number;
  /** The final review, and the latest tip of the base that it is known to hold for. */
  current?: PostedReview;
  checkedBase?: string;
  baseFollowedAt?: number;
  /** Only while CI can change the outcome. */
  ci?: { digest: string; isRunning: boolean; isWithheld: boolean; readAt: number };
  ciSummary?: string;
}

export interface RoutineRead {
  pull: PinnedPull;
  what: "ci" | "pull";
}

/**
 * Decides when each pull request is next read or checked, to save requests and model calls. It is kept only in
 * memory: losing it at a restart just costs a few extra calls.
 */
export class PollSchedule {
  readonly #states = new Map<number, PollState>();

  constructor(readonly intervalMs: number) {}

  stateOf(pull: PinnedPull): PollState {
    const known = this.#states.get(pull.number);
    if (known?.pull.head === pull.head && known.pull.base === pull.base) return known;
    const state = { pull, idleUntil: 0, readAt: 0, retryAt: 0, attempts: 0 };
    this.#states.set(pull.number, state);
    return state;
  }

  isIdle(pull: PinnedPull): boolean {
    const state = this.stateOf(pull);
    return state.pull.updatedAt === pull.updatedAt && Date.now() < state.idleUntil;
  }

  /** It has just been read, and needs nothing before `until`. */
  markIdle(pull: PinnedPull, until = Number.POSITIVE_INFINITY): void {
    Object.assign(this.stateOf(pull), { pull, idleUntil: until, readAt: Date.now() });
  }

  /** `ci` is what the review read, if CI matters to it. A review that is not complete is read again at the next poll. */
  recordResult(result: ReviewResult, ci: Ci | undefined, isComplete: boolean): void {
    const { pull, content } = result;
    const state = this.stateOf(pull);
    const outcome = reviewOutcomeOf(result);
    const current = result.action === "planned" ? state.current : result.current;
    Object.assign(state, { idleUntil: 0, ci: undefined });
    state.current = current && OUTCOMES[current.outcome].isFinal ? current : undefined;
    if (outcome === "undecided") return;
    state.checkedBase = content?.movedBase ?? (result.action === "posted" ? undefined : state.checkedBase);
    if (isComplete) this.markIdle(pull);
    const isWithheld = outcome === "ci-failed";
    if (ci || isWithheld) this.recordCi(pull, [...(ci?.checks ?? []), ...(ci?.optional ?? [])], isWithheld);
  }

  /** Ends the idle period of the pull requests whose head a webhook mentions. CI changes no update time. */
  resumeMatching(isNamed: (commit: string) => boolean): void {
    for (const state of this.#states.values()) if (isNamed(state.pull.head)) state.idleUntil = 0;
  }

  /** Notes a head's checks, and returns whether they differ in a way that could change the review. */
  recordCi(pull: PinnedPull, checks: readonly CiCheck[], isWithheld: boolean): boolean {
    const state = this.stateOf(pull);
    const others = checks.filter(({ isOwn }) => !isOwn);
    // Only a failure takes an approval away, but any result may be the one that gives it back.
    const telling = others.filter((check) => isWithheld || check.state === "failed");
    const digest = telling
      .map((check) => `${check.name} ${check.state}`)
      .sort()
      .join("\n");
    const hasChanged = digest !== state.ci?.digest;
    const isRunning = others.some((check) => check.state === "pending") || (others.length === 0 && isRecent(state));
    state.ci = { digest, isRunning, isWithheld, readAt: Date.now() };
    return hasChanged;
  }

  /** The routine reads that are due, the most overdue first. With `hasSummaries`, CI results announce themselves. */
  routineReads(pulls: readonly PinnedPull[], hasSummaries: boolean): RoutineRead[] {
    const due = pulls
      .filter((pull) => this.isIdle(pull))
      .flatMap((pull) => {
        const state = this.stateOf(pull);
        const ifDue = (what: RoutineRead["what"], routine: keyof typeof ROUTINES, readAt: number) => {
          const { least, wanted } = ROUTINES[routine];
          const age = (Date.now() - readAt) / this.intervalMs;
          return age >= least ? [{ pull, what, urgency: age / wanted }] : [];
        };
        const ciRoutine = hasSummaries ? "summarisedCi" : state.ci?.isRunning ? "runningCi" : "endedCi";
        return [
          ...ifDue("pull", isRecent(state) ? "recentPull" : "pull", state.readAt),
          ...(state.ci ? ifDue("ci", ciRoutine, state.ci.readAt) : []),
        ];
      });
    return due.sort((a, b) => b.urgency - a.urgency);
  }

  mayCheck(pull: PinnedPull): boolean {
    return Date.now() >= this.stateOf(pull).retryAt;
  }

  /** Delays the next check after an undecided one. The delay doubles each time for the same head. */
  backOff(pull: PinnedPull): void {
    const state = this.stateOf(pull);
    state.retryAt = Date.now() + Math.min(this.intervalMs * 2 ** state.attempts++, MAX_BACKOFF_MS);
  }

  keepOnly(open: ReadonlySet<number>): void {
    for (const number of this.#states.keys()) if (!open.has(number)) this.#states.delete(number);
  }
}

/** Whether it was read so soon after a change that another could have followed without a new update time. */
function isRecent({ pull, readAt }: PollState): boolean {
  return pull.updatedAt === null || Math.abs(readAt - pull.updatedAt) < SETTLED_AFTER_MS;
}
