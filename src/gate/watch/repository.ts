import { join } from "node:path";
import type { LimitFunction } from "p-limit";
import { unlessAbsent } from "../../adapters/forges/errors.js";
import type { Forge, PinnedPull } from "../../adapters/forges/forge.js";
import { messageOf, UserError } from "../../util/errors.js";
import { describeReviewResult, reviewOutcomeOf } from "../review/describe.js";
import type { ReviewClone } from "../review/fetch.js";
import { OUTCOMES } from "../review/outcome.js";
import { keepReview } from "../review/publish.js";
import { type ReviewOptions, type ReviewResult, reuseExistingReview, reviewPull } from "../review/review.js";
import { fetchReviewState, type ReviewSnapshot } from "../review/review-state.js";
import { openReviewer, PullChangedError, type Reviewer, requireOpenPull } from "../review/reviewer.js";
import { PollSchedule } from "./poll-schedule.js";
import { ensureClone, folderOf } from "./state.js";
import { StatusLabels } from "./status-labels.js";

/** A repository to watch. */
export interface WatchTarget extends Omit<ReviewClone, "root"> {
  forge: Forge;
}

/** What all repositories share. */
export interface WatchContext {
  stateDir: string;
  intervalMs: number;
  review: ReviewOptions;
  login?: string;
  drafts?: boolean;
  labels?: boolean;
  /** Limits the checks that are under way. */
  jobs: LimitFunction;
  /** How many more reviews this round may post. */
  budget: { left: number };
  signal: AbortSignal;
  /** Receives a line for each review that is posted. */
  log(line: string): void;
  warn(line: string): void;
}

interface RepositorySession {
  reviewer: Reviewer;
  statusLabels: StatusLabels;
}

/** Polls and reviews one repository. A failure here does not affect the other repositories. */
export class WatchedRepository {
  readonly slug: string;
  readonly schedule: PollSchedule;
  /** Null until the first poll has ended. */
  lastPoll: { at: number; isOk: boolean } | null = null;
  readonly #target: WatchTarget;
  readonly #context: WatchContext;
  #session: RepositorySession | null = null;
  #hasFailed = false;

  constructor(target: WatchTarget, context: WatchContext) {
    this.slug = target.forge.location.slug;
    this.schedule = new PollSchedule(context.intervalMs);
    this.#target = target;
    this.#context = context;
  }

  /** One pass over the open pull requests. It never rejects. */
  async poll(): Promise<void> {
    this.#hasFailed = false;
    await this.#reportErrors("", async () => {
      this.#session ??= await this.#open();
      const session = this.#session;
      const open = await session.reviewer.forge.openPulls();
      const pulls = open
        .filter(({ head, isDraft }) => head !== null && (this.#context.drafts || !isDraft))
        .map(requireOpenPull);
      const numbers = new Set(pulls.map(({ number }) => number));
      this.schedule.keepOnly(numbers);
      for (const number of session.statusLabels.claims().filter((claimed) => !numbers.has(claimed))) {
        await this.#reportErrors(`#${number}: `, async () => {
          const pull = await unlessAbsent(session.reviewer.forge.pull(number));
          await session.statusLabels.show(pull ?? { number, labels: [] }, null);
        });
      }

      // The quick steps come first, so that withdrawing an approval never waits for a model.
      const due: ReviewSnapshot[] = [];
      for (const pull of pulls.filter((one) => !this.schedule.isIdle(one))) {
        await this.#reportErrors(`#${pull.number}: `, async () =>
          due.push(...(await this.#updateWithoutCheck(session, pull))),
        );
      }
      due.sort((a, b) => Number(a.current !== null) - Number(b.current !== null) || a.pull.number - b.pull.number);
      for (const one of due) {
        await this.#reportErrors(`#${one.pull.number}: `, () => this.#context.jobs(() => this.#review(session, one)));
      }
    });
    this.lastPoll = { at: Date.now(), isOk: !this.#hasFailed };
  }

  async #open(): Promise<RepositorySession> {
    const { forge, remote, token } = this.#target;
    const { stateDir, login, labels = true, review } = this.#context;
    const folder = folderOf(stateDir, forge.location);
    const warn = (line: string) => this.#context.warn(`${this.slug}: ${line}`);
    const reviewer = await openReviewer(forge, { root: join(folder, "clone"), remote, token }, { login, warn });
    return {
      reviewer,
      statusLabels: new StatusLabels(reviewer, join(folder, "claims"), !labels || review.dryRun === true),
    };
  }

  /** Does the steps that need no check, and returns the pull request if it is due for one. */
  async #updateWithoutCheck(session: RepositorySession, pull: PinnedPull): Promise<ReviewSnapshot[]> {
    const { reviewer, statusLabels } = session;
    await ensureClone(reviewer.clone.root, pull.head);
    const snapshot = await fetchReviewState(reviewer, pull);
    const { options, recordResult } = this.#reviewOptions();
    const result = await reuseExistingReview(reviewer, snapshot, options);
    if (result) {
      // A claim on a head that has a final review was left by an interrupted run.
      const isOurs = OUTCOMES[reviewOutcomeOf(result)].isFinal || !(await statusLabels.isClaimedElsewhere(pull));
      if (isOurs) await statusLabels.show(pull, reviewOutcomeOf(result));
      recordResult(result);
      return [];
    }
    if (this.schedule.mayCheck(pull)) return [snapshot];
    if (snapshot.current?.review.isUnedited) await keepReview(reviewer, snapshot, snapshot.current, options);
    this.schedule.markIdle(pull);
    return [];
  }

  async #review(
    { reviewer, statusLabels }: RepositorySession,
    { pull: { number }, current }: ReviewSnapshot,
  ): Promise<void> {
    const { budget, signal } = this.#context;
    if (budget.left <= 0 || signal.aborted) return;
    let result: ReviewResult | undefined;
    budget.left--;
    try {
      const pull = requireOpenPull(await reviewer.forge.pull(number));
      if (await statusLabels.isClaimedElsewhere(pull)) {
        this.schedule.markIdle(pull);
        return reviewer.warn(`#${number} is claimed by another run.`);
      }
      // Only the first check of a head sets the label. Adding and removing it on every retry would fill the timeline.
      const claimed = current ? pull : await statusLabels.claim(pull);
      const { options, recordResult } = this.#reviewOptions();
      try {
        result = await reviewPull(reviewer, number, options);
        recordResult(result);
      } finally {
        if (result?.action !== "posted" || reviewOutcomeOf(result) === "undecided") this.schedule.backOff(pull);
        await statusLabels.show(claimed, result ? reviewOutcomeOf(result) : null);
      }
    } finally {
      // Give the slot back, or a pull request that always fails would use up the budget of every round.
      if (!result || result.action === "kept") budget.left++;
    }
  }

  /** The options for one pull request, and what to do with its result. */
  #reviewOptions(): { options: ReviewOptions; recordResult(result: ReviewResult): void } {
    const { review, signal, log } = this.#context;
    let isCiRunning = false;
    const onCi: ReviewOptions["onCi"] = ({ state }) => {
      isCiRunning = state === "pending";
    };
    return {
      options: { ...review, judge: { ...review.judge, signal }, withholdsOnCiFailure: true, onCi },
      recordResult: (result) => {
        if (result.action !== "kept") log(`${this.slug} ${describeReviewResult(result)}`);
        if (result.action !== "planned" && !result.hasStatus) this.#hasFailed = true;
        else if (!isCiRunning && reviewOutcomeOf(result) !== "undecided") this.schedule.markIdle(result.pull);
      },
    };
  }

  async #reportErrors(prefix: string, work: () => Promise<unknown>): Promise<void> {
    const { signal, warn } = this.#context;
    try {
      if (!signal.aborted) await work();
    } catch (error) {
      if (signal.aborted) return;
      // The next poll finds the new head.
      if (error instanceof PullChangedError) return warn(`${this.slug}: ${error.message}`);
      this.#hasFailed = true;
      const message = error instanceof Error && !(error instanceof UserError) ? error.stack : messageOf(error);
      warn(`${this.slug}: ${prefix}${message}`);
    }
  }
}
