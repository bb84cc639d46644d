import type { PinnedPull } from "../../adapters/forges/forge.js";

/** A settled pull request is looked at again after this many intervals, if nothing calls for it sooner. */
const RESTING_INTERVALS = 5;
const LONGEST_BACKOFF_MS = 3_600_000;

interface Note {
  pull: PinnedPull;
  restsUntil: number;
  retryAt: number;
  tries: number;
}

/** Keeps requests and model calls down. Forgetting all of it, as a restart does, only costs some of those. */
export class PollSchedule {
  readonly #notes = new Map<number, Note>();

  constructor(readonly intervalMs: number) {}

  isResting(pull: PinnedPull): boolean {
    const note = this.#noteOn(pull);
    return note.pull.updatedAt === pull.updatedAt && Date.now() < note.restsUntil;
  }

  rest(pull: PinnedPull): void {
    const [note, now] = [this.#noteOn(pull), Date.now()];
    const restsUntil = now + RESTING_INTERVALS * this.intervalMs;
    Object.assign(note, { pull, restsUntil: note.retryAt > now ? Math.min(note.retryAt, restsUntil) : restsUntil });
  }

  /** CI and, on some forges, reviews leave a pull request's time as it is, but their webhooks name its head. */
  stir(isNamed: (commit: string) => boolean): void {
    for (const note of this.#notes.values()) if (isNamed(note.pull.head)) note.restsUntil = 0;
  }

  mayCheck(pull: PinnedPull): boolean {
    return Date.now() >= this.#noteOn(pull).retryAt;
  }

  /** After a check that decided nothing. Each further one on the same head waits twice as long. */
  backOff(pull: PinnedPull): void {
    const note = this.#noteOn(pull);
    note.retryAt = Date.now() + Math.min(this.intervalMs * 2 ** note.tries++, LONGEST_BACKOFF_MS);
  }

  keepOnly(open: ReadonlySet<number>): void {
    for (const number of this.#notes.keys()) if (!open.has(number)) this.#notes.delete(number);
  }

  #noteOn(pull: PinnedPull): Note {
    const known = this.#notes.get(pull.number);
    if (known?.pull.head === pull.head && known.pull.base === pull.base) return known;
    const note = { pull, restsUntil: 0, retryAt: 0, tries: 0 };
    this.#notes.set(pull.number, note);
    return note;
  }
}
