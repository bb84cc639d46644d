import type { Ci } from "../../adapters/forges/ci.js";
import type { PinnedPull } from "../../adapters/forges/forge.js";
import { GitError } from "../../util/git/git.js";
import { presentCommits } from "../../util/git/objects.js";
import { doesBaseMoveMatter } from "../review/base-move.js";
import { describeReviewResult, reviewOutcomeOf } from "../review/describe.js";
import { fetchPull } from "../review/fetch.js";
import { OUTCOMES } from "../review/outcome.js";
import { keepReview } from "../review/publish.js";
import { type ReviewOptions, type ReviewResult, reuseExistingReview, reviewPull } from "../review/review.js";
import { fetchReviewState, type ReviewSnapshot } from "../review/review-state.js";
import { type Reviewer, requireOpenPull } from "../review/reviewer.js";
import { isSecondOpinionAsked } from "../review/second-opinion.js";
import type { WatchContext } from "./context.js";
import type { PollSchedule } from "./poll-schedule.js";
import { ensureClone } from "./state.js";
import type { StatusLabels } from "./status-labels.js";

/** How long a pull request that another run has claimed is left alone. */
const CLAIMED_INTERVALS = 5;

/** Brings the review, the labels and the schedule of one pull request up to date. */
export class PullUpdater {
  constructor(
    readonly reviewer: Reviewer,
    readonly statusLabels: StatusLabels,
    readonly schedule: PollSchedule,
    readonly context: WatchContext,
    readonly onMissingStatus: () => void,
  ) {}

  /** Reviews a head again if its base has moved in a way that matters. Finding that out takes only git. */
  async followBase(pull: PinnedPull, listedTip: string | undefined): Promise<void> {
    const { reviewer } = this;
    const { forge, clone } = reviewer;
    const { signal, jobs, review } = this.context;
    const state = this.schedule.stateOf(pull);
    if (listedTip === state.current?.record.baseCommit) state.checkedBase ??= listedTip;
    const { current, checkedBase: from } = state;
    if (!current || !listedTip || listedTip === from || !this.schedule.mayCheck(pull)) return;
    const present = await presentCommits(clone.root, [listedTip, pull.head]);
    const isFetched = present.has(listedTip) && present.has(pull.head);
    const tip = isFetched ? listedTip : await fetchPull(clone, forge, pull, signal);
    const matters = await doesBaseMoveMatter(reviewer, current, { tip, from }, { ...review.judge, signal }).catch(
      (error: unknown) => {
        // A fetch that was killed can leave a commit without its files. The review fetches them.
        if (error instanceof GitError) return true;
        throw error;
      },
    );
    if (matters) await jobs(() => this.review({ pull, current }, true));
    else state.checkedBase = tip;
  }

  /** Does the steps that need no check, and returns the pull request if it is due for one. */
  async updateWithoutCheck(pull: PinnedPull): Promise<ReviewSnapshot[]> {
    const { reviewer, statusLabels } = this;
    const state = this.schedule.stateOf(pull);
    state.idleUntil = 0;
    await ensureClone(reviewer.clone.root, pull.head);
    const snapshot = await fetchReviewState(reviewer, pull);
    const { options, recordResult } = this.#reviewOptions();
    const result = await reuseExistingReview(reviewer, snapshot, options);
    if (result) {
      // A claim on a head that has a final review was left by an interrupted run.
      const isOurs = OUTCOMES[reviewOutcomeOf(result)].isFinal || !(await statusLabels.isClaimedElsewhere(pull));
      if (isOurs) await statusLabels.show(pull, reviewOutcomeOf(result));
      recordResult(result);
      if (!(await isSecondOpinionAsked(reviewer, snapshot))) return [];
      state.idleUntil = 0;
    } else {
      Object.assign(state, { current: undefined, ci: undefined });
    }
    if (this.schedule.mayCheck(pull)) return [snapshot];
    if (!result && snapshot.current?.review.isUnedited) await keepReview(reviewer, snapshot, snapshot.current, options);
    this.schedule.markIdle(pull, state.retryAt);
    return [];
  }

  async review(
    { pull: { number }, current }: Pick<ReviewSnapshot, "pull" | "current">,
    hasBaseMoved = false,
  ): Promise<void> {
    const { reviewer, statusLabels } = this;
    const { budget, signal } = this.context;
    if (budget.left <= 0 || signal.aborted) return;
    let result: ReviewResult | undefined;
    budget.left--;
    try {
      const pull = requireOpenPull(await reviewer.forge.pull(number));
      if (await statusLabels.isClaimedElsewhere(pull)) {
        this.schedule.markIdle(pull, Date.now() + CLAIMED_INTERVALS * this.schedule.intervalMs);
        return reviewer.warn(`#${number} is claimed by another run.`);
      }
      // Only the first check of a head sets the label. Adding and removing it on every retry would fill the timeline.
      const claimed = current ? pull : await statusLabels.claim(pull);
      const { options, recordResult } = this.#reviewOptions();
      try {
        result = await reviewPull(reviewer, number, { ...options, hasBaseMoved });
        recordResult(result);
      } finally {
        const isDecided = result !== undefined && reviewOutcomeOf(result) !== "undecided";
        if (!isDecided || (result?.action !== "posted" && !hasBaseMoved)) this.schedule.backOff(pull);
        await statusLabels.show(claimed, result ? reviewOutcomeOf(result) : null);
      }
    } finally {
      // Give the slot back, or a pull request that always fails would use up the budget of every round.
      if (!result || result.action === "kept") budget.left++;
    }
  }

  /** The options for one pull request, and what to do with its result. */
  #reviewOptions(): { options: ReviewOptions; recordResult(result: ReviewResult): void } {
    const { review, signal, log } = this.context;
    let ci: Ci | undefined;
    const onCi = (read: Ci) => {
      ci = read;
    };
    return {
      options: { ...review, judge: { ...review.judge, signal }, withholdsOnCiFailure: true, onCi },
      recordResult: (result) => {
        if (result.action !== "kept") log(`${this.reviewer.forge.location.slug} ${describeReviewResult(result)}`);
        const hasStatus = result.action === "planned" || result.hasStatus;
        if (!hasStatus) this.onMissingStatus();
        this.schedule.recordResult(result, ci, hasStatus);
      },
    };
  }
}
