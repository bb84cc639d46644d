// Notices what does not change a pull request's update time, such as CI results and a moved base, with few requests.
import { ForgeError } from "../../adapters/forges/errors.js";
import type { PinnedPull } from "../../adapters/forges/forge.js";
import { remoteBranchTips } from "../review/fetch.js";
import { bestEffort, type Reviewer } from "../review/reviewer.js";
import type { PollSchedule, RoutineRead } from "./poll-schedule.js";

/** For the polls and the routine reads together. At the default interval, that is 450 requests an hour. */
const REQUESTS_PER_INTERVAL = 7.5;
/** Over HTTP, git asks once without credentials, then for the server's capabilities, then for the refs. */
const REQUESTS_PER_GIT_LISTING = 3;
const INTERVALS_AFTER_FAILED_SUMMARY = 30;

export class ActivityReader {
  /** The routine requests that may still be sent. A read that costs more leaves a debt. */
  #allowance = 0;
  #lastPollAt = Date.now();
  #requestsBeforePoll = 0;
  #summariesResumeAt = 0;
  #hasSummaries = false;

  constructor(
    readonly reviewer: Reviewer,
    readonly schedule: PollSchedule,
  ) {}

  beginPoll(): void {
    this.#requestsBeforePoll = this.reviewer.forge.requestCount();
  }

  /** The tip of each base branch that still exists. */
  async baseTips(pulls: readonly PinnedPull[], signal: AbortSignal): Promise<Map<string, string>> {
    const { forge, clone } = this.reviewer;
    const branches = [...new Set(pulls.map(({ base }) => base))];
    const tips = new Map<string, string>();
    for (const branch of branches.length > REQUESTS_PER_GIT_LISTING ? [] : branches) {
      const tip = await forge.branches.tip(branch);
      if (tip) tips.set(branch, tip);
    }
    if (tips.size === branches.length) return tips;
    this.#requestsBeforePoll -= REQUESTS_PER_GIT_LISTING;
    return remoteBranchTips(clone, forge, branches, signal);
  }

  /** The pull requests whose CI has news, where the forge can tell that for all of them at once. */
  async withCiNews(pulls: readonly PinnedPull[]): Promise<PinnedPull[]> {
    const { ci } = this.reviewer.forge;
    this.#hasSummaries = false;
    if (!ci.summaries || pulls.length === 0 || Date.now() < this.#summariesResumeAt) return [];
    // The routine reads find the same results, only later. A token may be allowed those and not this.
    const summaries = await ci.summaries(pulls).catch((error: unknown) => {
      if (!(error instanceof ForgeError)) throw error;
      this.#summariesResumeAt = Date.now() + INTERVALS_AFTER_FAILED_SUMMARY * this.schedule.intervalMs;
      return null;
    });
    this.#hasSummaries = summaries !== null;
    return pulls.filter((pull) => {
      const state = this.schedule.stateOf(pull);
      const before = state.ciSummary;
      state.ciSummary = summaries?.get(pull.number) ?? before;
      return state.ciSummary !== before;
    });
  }

  /** Call this once the requests that every poll makes have been sent. */
  addAllowance(): void {
    const pollCost = this.reviewer.forge.requestCount() - this.#requestsBeforePoll;
    // Polls that webhooks cause share one interval's allowance.
    const elapsed = Math.min(1, (Date.now() - this.#lastPollAt) / this.schedule.intervalMs);
    this.#lastPollAt = Date.now();
    const added = Math.max(1, REQUESTS_PER_INTERVAL - pollCost) * elapsed;
    this.#allowance = Math.min(REQUESTS_PER_INTERVAL, this.#allowance + added);
  }

  /** Reads a head's checks. If they could change the review, the pull request is no longer idle. */
  async readCi(pull: PinnedPull): Promise<void> {
    const state = this.schedule.stateOf(pull);
    if (!state.ci || !this.schedule.isIdle(pull)) return;
    state.ci.readAt = Date.now();
    const { isWithheld } = state.ci;
    const checks = await bestEffort(this.reviewer, "read CI", this.reviewer.forge.ci.checks(pull.head, pull.number));
    if (checks && this.schedule.recordCi(pull, checks, isWithheld)) state.idleUntil = 0;
  }

  /** Makes the most overdue routine reads that the allowance covers. */
  async readRoutinely(pulls: readonly PinnedPull[], read: (one: RoutineRead) => Promise<void>): Promise<void> {
    const { forge } = this.reviewer;
    const fullyRead = new Set<number>();
    for (const one of this.schedule.routineReads(pulls, this.#hasSummaries)) {
      if (this.#allowance <= 0) return;
      if (fullyRead.has(one.pull.number)) continue;
      if (one.what === "pull") fullyRead.add(one.pull.number);
      const before = forge.requestCount();
      await read(one);
      this.#allowance -= forge.requestCount() - before;
    }
  }
}
