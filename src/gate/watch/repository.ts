import { join } from "node:path";
import type { LimitFunction } from "p-limit";
import { unlessAbsent } from "../../adapters/forges/errors.js";
import type { Forge, PinnedPull } from "../../adapters/forges/forge.js";
import { messageOf, UserError } from "../../util/errors.js";
import { describeReviewed, reviewOutcomeOf } from "../review/describe.js";
import type { ReviewClone } from "../review/fetch.js";
import { OUTCOMES } from "../review/outcome.js";
import { keepReview } from "../review/publish.js";
import { followUp, type ReviewOptions, type ReviewResult, reviewPull } from "../review/review.js";
import { fetchReviewState, type ReviewSnapshot } from "../review/review-state.js";
import { MovedError, openReviewer, pin, type Reviewer } from "../review/reviewer.js";
import { PollSchedule } from "./poll-schedule.js";
import { ensureClone, folderOf } from "./state.js";
import { StatusLabels } from "./status-labels.js";

/** A repository to serve. */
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
  /** Receives what was done. */
  say(line: string): void;
  warn(line: string): void;
}

interface Station {
  reviewer: Reviewer;
  board: StatusLabels;
}

/** Serves one repository. Its failures stay its own. */
export class WatchedRepository {
  readonly slug: string;
  readonly pace: PollSchedule;
  /** Null until the first poll has ended. */
  lastPoll: { at: number; isOk: boolean } | null = null;
  readonly #served: WatchTarget;
  readonly #shift: WatchContext;
  #station: Station | null = null;
  #hasFailed = false;

  constructor(served: WatchTarget, shift: WatchContext) {
    this.slug = served.forge.location.slug;
    this.pace = new PollSchedule(shift.intervalMs);
    this.#served = served;
    this.#shift = shift;
  }

  /** One pass over the open pull requests. It never rejects. */
  async poll(): Promise<void> {
    this.#hasFailed = false;
    await this.#guarded("", async () => {
      this.#station ??= await this.#open();
      const station = this.#station;
      const open = await station.reviewer.forge.openPulls();
      const pulls = open.filter(({ head, isDraft }) => head !== null && (this.#shift.drafts || !isDraft)).map(pin);
      const numbers = new Set(pulls.map(({ number }) => number));
      this.pace.keepOnly(numbers);
      for (const number of station.board.claims().filter((claimed) => !numbers.has(claimed))) {
        await this.#guarded(`#${number}: `, async () => {
          const pull = await unlessAbsent(station.reviewer.forge.pull(number));
          await station.board.show(pull ?? { number, labels: [] }, null);
        });
      }

      // What is quick comes first, so that no withdrawal waits behind a model.
      const due: ReviewSnapshot[] = [];
      for (const pull of pulls.filter((one) => !this.pace.isResting(one))) {
        await this.#guarded(`#${pull.number}: `, async () => due.push(...(await this.#tend(station, pull))));
      }
      due.sort((a, b) => Number(a.standing !== null) - Number(b.standing !== null) || a.pull.number - b.pull.number);
      for (const one of due) {
        await this.#guarded(`#${one.pull.number}: `, () => this.#shift.jobs(() => this.#review(station, one)));
      }
    });
    this.lastPoll = { at: Date.now(), isOk: !this.#hasFailed };
  }

  async #open(): Promise<Station> {
    const { forge, remote, token } = this.#served;
    const { stateDir, login, labels = true, review } = this.#shift;
    const folder = folderOf(stateDir, forge.location);
    const warn = (line: string) => this.#shift.warn(`${this.slug}: ${line}`);
    const reviewer = await openReviewer(forge, { root: join(folder, "clone"), remote, token }, { login, warn });
    return { reviewer, board: new StatusLabels(reviewer, join(folder, "claims"), !labels || review.dryRun === true) };
  }

  /** Does what needs no check, and gives the pull request back if it needs one now. */
  async #tend(station: Station, pull: PinnedPull): Promise<ReviewSnapshot[]> {
    const { reviewer, board } = station;
    await ensureClone(reviewer.clone.root, pull.head);
    const sighting = await fetchReviewState(reviewer, pull);
    const { options, restAfter } = this.#reviewOptions();
    const reviewed = await followUp(reviewer, sighting, options);
    if (reviewed) {
      // A claim on a head that has its last word was left by a run that was cut off.
      const isOurs = OUTCOMES[reviewOutcomeOf(reviewed)].isFinal || !(await board.isClaimedElsewhere(pull));
      if (isOurs) await board.show(pull, reviewOutcomeOf(reviewed));
      restAfter(reviewed);
      return [];
    }
    if (this.pace.mayCheck(pull)) return [sighting];
    if (sighting.standing?.review.isUnedited) await keepReview(reviewer, sighting, sighting.standing, options);
    this.pace.rest(pull);
    return [];
  }

  async #review({ reviewer, board }: Station, { pull: { number }, standing }: ReviewSnapshot): Promise<void> {
    const { budget, signal } = this.#shift;
    if (budget.left <= 0 || signal.aborted) return;
    let reviewed: ReviewResult | undefined;
    budget.left--;
    try {
      const pull = pin(await reviewer.forge.pull(number));
      if (await board.isClaimedElsewhere(pull)) {
        this.pace.rest(pull);
        return reviewer.warn(`#${number} is claimed by another run.`);
      }
      // A label that came and went with every new try would fill the timeline.
      const claimed = standing ? pull : await board.claim(pull);
      const { options, restAfter } = this.#reviewOptions();
      try {
        reviewed = await reviewPull(reviewer, number, options);
        restAfter(reviewed);
      } finally {
        if (reviewed?.action !== "posted" || reviewOutcomeOf(reviewed) === "undecided") this.pace.backOff(pull);
        await board.show(claimed, reviewed ? reviewOutcomeOf(reviewed) : null);
      }
    } finally {
      // Or one pull request that always fails would use up every round.
      if (!reviewed || reviewed.action === "kept") budget.left++;
    }
  }

  /** The options for one pull request, and what to do with its result. */
  #reviewOptions(): { options: ReviewOptions; restAfter(reviewed: ReviewResult): void } {
    const { review, signal, say } = this.#shift;
    let isCiRunning = false;
    const onCi: ReviewOptions["onCi"] = ({ state }) => {
      isCiRunning = state === "pending";
    };
    return {
      options: { ...review, judge: { ...review.judge, signal }, heedsCi: true, onCi },
      restAfter: (reviewed) => {
        if (reviewed.action !== "kept") say(`${this.slug} ${describeReviewed(reviewed)}`);
        if (reviewed.action !== "planned" && !reviewed.hasStatus) this.#hasFailed = true;
        else if (!isCiRunning && reviewOutcomeOf(reviewed) !== "undecided") this.pace.rest(reviewed.pull);
      },
    };
  }

  async #guarded(place: string, work: () => Promise<unknown>): Promise<void> {
    const { signal, warn } = this.#shift;
    try {
      if (!signal.aborted) await work();
    } catch (error) {
      if (signal.aborted) return;
      // The next poll finds the new head.
      if (error instanceof MovedError) return warn(`${this.slug}: ${error.message}`);
      this.#hasFailed = true;
      const words = error instanceof Error && !(error instanceof UserError) ? error.stack : messageOf(error);
      warn(`${this.slug}: ${place}${words}`);
    }
  }
}
