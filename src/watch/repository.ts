import { join } from "node:path";
import type { LimitFunction } from "p-limit";
import { messageOf, UserError } from "../base/errors.js";
import type { PinnedPull } from "../forge/desk.js";
import { unlessAbsent } from "../forge/errors.js";
import type { Forge } from "../forge/forge.js";
import { describeReviewed, outcomeOf } from "../review/describe.js";
import type { Clone } from "../review/fetch.js";
import { OUTCOMES } from "../review/outcome.js";
import { keep } from "../review/publish.js";
import { followUp, type Reviewed, type ReviewOptions, reviewPull } from "../review/review.js";
import { MovedError, openReviewer, pin, type Reviewer } from "../review/reviewer.js";
import { type Sighting, sight } from "../review/standing.js";
import { Board } from "./board.js";
import { Pace } from "./pace.js";
import { ensureClone, folderOf } from "./state.js";

/** A repository to serve. */
export interface Served extends Omit<Clone, "root"> {
  forge: Forge;
}

/** What all repositories share. */
export interface Shift {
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
  board: Board;
}

/** Serves one repository. Its failures stay its own. */
export class WatchedRepository {
  readonly slug: string;
  readonly pace: Pace;
  /** Null until the first poll has ended. */
  lastPoll: { at: number; isOk: boolean } | null = null;
  readonly #served: Served;
  readonly #shift: Shift;
  #station: Station | null = null;
  #hasFailed = false;

  constructor(served: Served, shift: Shift) {
    this.slug = served.forge.location.slug;
    this.pace = new Pace(shift.intervalMs);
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
      const due: Sighting[] = [];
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
    return { reviewer, board: new Board(reviewer, join(folder, "claims"), !labels || review.dryRun === true) };
  }

  /** Does what needs no check, and gives the pull request back if it needs one now. */
  async #tend(station: Station, pull: PinnedPull): Promise<Sighting[]> {
    const { reviewer, board } = station;
    await ensureClone(reviewer.clone.root, pull.head);
    const sighting = await sight(reviewer, pull);
    const { options, restAfter } = this.#reviewOptions();
    const reviewed = await followUp(reviewer, sighting, options);
    if (reviewed) {
      // A claim on a head that has its last word was left by a run that was cut off.
      const isOurs = OUTCOMES[outcomeOf(reviewed)].isFinal || !(await board.isClaimedElsewhere(pull));
      if (isOurs) await board.show(pull, outcomeOf(reviewed));
      restAfter(reviewed);
      return [];
    }
    if (this.pace.mayCheck(pull)) return [sighting];
    if (sighting.standing?.review.isUnedited) await keep(reviewer, sighting, sighting.standing, options);
    this.pace.rest(pull);
    return [];
  }

  async #review({ reviewer, board }: Station, { pull: { number }, standing }: Sighting): Promise<void> {
    const { budget, signal } = this.#shift;
    if (budget.left <= 0 || signal.aborted) return;
    let reviewed: Reviewed | undefined;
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
        if (reviewed?.action !== "posted" || outcomeOf(reviewed) === "undecided") this.pace.backOff(pull);
        await board.show(claimed, reviewed ? outcomeOf(reviewed) : null);
      }
    } finally {
      // Or one pull request that always fails would use up every round.
      if (!reviewed || reviewed.action === "kept") budget.left++;
    }
  }

  /** The options for one pull request, and what to do with its result. */
  #reviewOptions(): { options: ReviewOptions; restAfter(reviewed: Reviewed): void } {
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
        else if (!isCiRunning && outcomeOf(reviewed) !== "undecided") this.pace.rest(reviewed.pull);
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
