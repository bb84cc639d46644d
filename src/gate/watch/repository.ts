import { join } from "node:path";
import { unlessAbsent } from "../../adapters/forges/errors.js";
import type { Forge, PinnedPull } from "../../adapters/forges/forge.js";
import type { MergeGroup } from "../../adapters/forges/merging.js";
import { messageOf, UserError } from "../../util/errors.js";
import { MergeGroupChecker } from "../merge/merge-groups.js";
import type { ReviewClone } from "../review/fetch.js";
import type { ReviewSnapshot } from "../review/review-state.js";
import { openReviewer, PullChangedError, type Reviewer, requireOpenPull } from "../review/reviewer.js";
import { ActivityReader } from "./activity.js";
import type { WatchContext } from "./context.js";
import { PollSchedule } from "./poll-schedule.js";
import { PullUpdater } from "./pull-updater.js";
import { ensureClone, folderOf } from "./state.js";
import { StatusLabels } from "./status-labels.js";

/** A repository to watch. */
export interface WatchTarget extends Omit<ReviewClone, "root"> {
  forge: Forge;
}

interface RepositorySession {
  reviewer: Reviewer;
  statusLabels: StatusLabels;
  activity: ActivityReader;
  mergeGroups: MergeGroupChecker;
  updater: PullUpdater;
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
        await this.#reportErrors(`#${one.pull.number}: `, () => this.#context.jobs(() => session.updater.review(one)));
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
    const statusLabels = new StatusLabels(reviewer, join(folder, "claims"), !labels || review.dryRun === true);
    return {
      reviewer,
      activity: new ActivityReader(reviewer, this.schedule),
      mergeGroups: new MergeGroupChecker(reviewer, {
        judge: { ...review.judge, signal },
        dryRun: review.dryRun,
        log: (line) => log(`${this.slug} ${line}`),
      }),
      statusLabels,
      updater: new PullUpdater(reviewer, statusLabels, this.schedule, this.#context, () => {
        this.#hasFailed = true;
      }),
    };
  }

  /** Reads those that have changed, and a few of the others. Returns those that are due for a check. */
  async #readPulls(session: RepositorySession, pulls: readonly PinnedPull[]): Promise<ReviewSnapshot[]> {
    const { activity } = session;
    const due = new Map<number, ReviewSnapshot[]>();
    const read = (pull: PinnedPull) =>
      this.#reportErrors(`#${pull.number}: `, async () => {
        due.set(pull.number, []);
        due.set(pull.number, await session.updater.updateWithoutCheck(pull));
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
      await this.#reportErrors(`#${pull.number}: `, () => session.updater.followBase(pull, tips.get(pull.base)));
      if (Date.now() > deadline) return;
    }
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
