import type { PinnedPull } from "../../adapters/forges/forge.js";

/** A pull request with a final review is polled again after this many intervals, unless it changes first. */
const IDLE_INTERVALS = 5;
const MAX_BACKOFF_MS = 3_600_000;

interface PollState {
  pull: PinnedPull;
  idleUntil: number;
  retryAt: number;
  attempts: number;
}

/**
 * Decides when each pull request is next polled or checked, to save requests and model calls. It is kept only in
 * memory: losing it at a restart just costs a few extra calls.
 */
export class PollSchedule {
  readonly #states = new Map<number, PollState>();

  constructor(readonly intervalMs: number) {}

  isIdle(pull: PinnedPull): boolean {
    const state = this.#stateOf(pull);
    return state.pull.updatedAt === pull.updatedAt && Date.now() < state.idleUntil;
  }

  markIdle(pull: PinnedPull): void {
    const [state, now] = [this.#stateOf(pull), Date.now()];
    const idleUntil = now + IDLE_INTERVALS * this.intervalMs;
    Object.assign(state, { pull, idleUntil: state.retryAt > now ? Math.min(state.retryAt, idleUntil) : idleUntil });
  }

  /**
   * Ends the idle period of the pull requests whose head a webhook mentions. CI results, and reviews on some forges, do
   * not change a pull request's update time.
   */
  resumeMatching(isNamed: (commit: string) => boolean): void {
    for (const state of this.#states.values()) if (isNamed(state.pull.head)) state.idleUntil = 0;
  }

  mayCheck(pull: PinnedPull): boolean {
    return Date.now() >= this.#stateOf(pull).retryAt;
  }

  /** Delays the next check after an undecided one. The delay doubles each time for the same head. */
  backOff(pull: PinnedPull): void {
    const state = this.#stateOf(pull);
    state.retryAt = Date.now() + Math.min(this.intervalMs * 2 ** state.attempts++, MAX_BACKOFF_MS);
  }

  keepOnly(open: ReadonlySet<number>): void {
    for (const number of this.#states.keys()) if (!open.has(number)) this.#states.delete(number);
  }

  #stateOf(pull: PinnedPull): PollState {
    const known = this.#states.get(pull.number);
    if (known?.pull.head === pull.head && known.pull.base === pull.base) return known;
    const state = { pull, idleUntil: 0, retryAt: 0, attempts: 0 };
    this.#states.set(pull.number, state);
    return state;
  }
}
