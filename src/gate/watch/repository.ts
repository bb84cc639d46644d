import { join } from "node:path";
import type { LimitFunction } from "p-limit";
import type { Ci } from "../../adapters/forges/ci.js";
import { unlessAbsent } from "../../adapters/forges/errors.js";
import type { Forge, PinnedPull } from "../../adapters/forges/forge.js";
import type { MergeGroup } from "../../adapters/forges/merging.js";
import { messageOf, UserError } from "../../util/errors.js";
import { GitError } from "../../util/git/git.js";
import { presentCommits } from "../../util/git/objects.js";
import { MergeGroupChecker } from "../merge/merge-groups.js";
import { doesBaseMoveMatter } from "../review/base-move.js";
import { describeReviewResult, reviewOutcomeOf } from "../review/describe.js";
import { fetchPull, type ReviewClone } from "../review/fetch.js";
import { OUTCOMES } from "../review/outcome.js";
import { keepReview } from "../review/publish.js";
import { type ReviewOptions, type ReviewResult, reuseExistingReview, reviewPull } from "../review/review.js";
import { fetchReviewState, type ReviewSnapshot } from "../review/review-state.js";
import { openReviewer, PullChangedError, type Reviewer, requireOpenPull } from "../review/reviewer.js";
import { isSecondOpinionAsked } from "../review/second-opinion.js";
import { ActivityReader } from "./activity.js";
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
  once?: boolean;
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
  activity: ActivityReader;
  mergeGroups: MergeGroupChecker;
}

/** How long a pull request that another run has claimed is left alone. */
const CLAIMED_INTERVALS = 5;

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
      session.activity.beginPoll();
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

      let tips = new Map<string, string>();
      await this.#reportErrors("", async () => {
        if (pulls[0]) await ensureClone(session.reviewer.clone.root, pulls[0].head);
        tips = await session.activity.baseTips(pulls, this.#context.signal);
      });
      let groups: MergeGroup[] = [];
      await this.#reportErrors("merge queue: ", async () => {
        groups = await session.mergeGroups.list(pulls.map(({ base }) => base));
      });
      // The quick steps come first, so that withdrawing an approval never waits for a model.
      const due = await this.#readPulls(session, pulls);
      due.sort((a, b) => Number(a.current !== null) - Number(b.current !== null) || a.pull.number - b.pull.number);
      // A queue holds up every merge, so it goes ahead of the reviews. A group that waits for one of them follows.
      const checkGroups = () =>
        this.#reportErrors("merge queue: ", async () => {
          if (groups.length > 0) await this.#context.jobs(() => session.mergeGroups.check(groups));
        });
      await checkGroups();
      for (const one of due) {
        await this.#reportErrors(`#${one.pull.number}: `, () => this.#context.jobs(() => this.#review(session, one)));
      }
      if (due.length > 0) await checkGroups();
      await this.#followBases(session, pulls, tips);
    });
    this.lastPoll = { at: Date.now(), isOk: !this.#hasFailed };
  }

  async #open(): Promise<RepositorySession> {
    const { forge, remote, token } = this.#target;
    const { stateDir, login, labels = true, review, signal, log } = this.#context;
    const folder = folderOf(stateDir, forge.location);
    const warn = (line: string) => this.#context.warn(`${this.slug}: ${line}`);
    const reviewer = await openReviewer(forge, { root: join(folder, "clone"), remote, token }, { login, warn });
    return {
      reviewer,
      activity: new ActivityReader(reviewer, this.schedule),
      mergeGroups: new MergeGroupChecker(reviewer, {
        judge: { ...review.judge, signal },
        dryRun: review.dryRun,
        log: (line) => log(`${this.slug} ${line}`),
      }),
      statusLabels: new StatusLabels(reviewer, join(folder, "claims"), !labels || review.dryRun === true),
    };
  }

  /** Reads those that have changed, and a few of the others. Returns those that are due for a check. */
  async #readPulls(session: RepositorySession, pulls: readonly PinnedPull[]): Promise<ReviewSnapshot[]> {
    const { activity } = session;
    const due = new Map<number, ReviewSnapshot[]>();
    const read = (pull: PinnedPull) =>
      this.#reportErrors(`#${pull.number}: `, async () => {
        due.set(pull.number, []);
        due.set(pull.number, await this.#updateWithoutCheck(session, pull));
      });
    const withNews = this.#context.once ? [] : await activity.withCiNews(pulls);
    activity.addAllowance();
    for (const pull of withNews) await activity.readCi(pull);
    await activity.readRoutinely(pulls, ({ pull, what }) => (what === "ci" ? activity.readCi(pull) : read(pull)));
    for (const pull of pulls) if (!due.has(pull.number) && !this.schedule.isIdle(pull)) await read(pull);
    return [...due.values()].flat();
  }

  /** With many pull requests this takes a while, so it stops after one interval, and new heads do not wait for it. */
  async #followBases(session: RepositorySession, pulls: readonly PinnedPull[], tips: ReadonlyMap<string, string>) {
    const deadline = this.#context.once ? Number.POSITIVE_INFINITY : Date.now() + this.schedule.intervalMs;
    const followedAt = (pull: PinnedPull) => this.schedule.stateOf(pull).baseFollowedAt ?? 0;
    for (const pull of pulls.toSorted((a, b) => followedAt(a) - followedAt(b) || a.number - b.number)) {
      this.schedule.stateOf(pull).baseFollowedAt = Date.now();
      await this.#reportErrors(`#${pull.number}: `, () => this.#followBase(session, pull, tips.get(pull.base)));
      if (Date.now() > deadline) return;
    }
  }

  /** Reviews a head again if its base has moved in a way that matters. Finding that out takes only git. */
  async #followBase(session: RepositorySession, pull: PinnedPull, listedTip: string | undefined): Promise<void> {
    const { reviewer } = session;
    const { forge, clone } = reviewer;
    const { signal, jobs, review } = this.#context;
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
    if (matters) await jobs(() => this.#review(session, { pull, current }, true));
    else state.checkedBase = tip;
  }

  /** Does the steps that need no check, and returns the pull request if it is due for one. */
  async #updateWithoutCheck(session: RepositorySession, pull: PinnedPull): Promise<ReviewSnapshot[]> {
    const { reviewer, statusLabels } = session;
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

  async #review(
    { reviewer, statusLabels }: RepositorySession,
    { pull: { number }, current }: Pick<ReviewSnapshot, "pull" | "current">,
    hasBaseMoved = false,
  ): Promise<void> {
    const { budget, signal } = this.#context;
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
    const { review, signal, log } = this.#context;
    let ci: Ci | undefined;
    const onCi = (read: Ci) => {
      ci = read;
    };
    return {
      options: { ...review, judge: { ...review.judge, signal }, withholdsOnCiFailure: true, onCi },
      recordResult: (result) => {
        if (result.action !== "kept") log(`${this.slug} ${describeReviewResult(result)}`);
        const hasStatus = result.action === "planned" || result.hasStatus;
        this.#hasFailed ||= !hasStatus;
        this.schedule.recordResult(result, ci, hasStatus);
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
