// The labels that show a pull request's review state. `ai-reviewing` is also a claim, which saves other machines the
// cost of running the same check. Correctness does not depend on it, because posting has its own lock.
import { existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { Pull } from "../../adapters/forges/forge.js";
import type { Label, Labels } from "../../adapters/forges/labels.js";
import { writeAtomically } from "../../util/files.js";
import type { ReviewOutcome } from "../review/outcome.js";
import { bestEffort, type Reviewer } from "../review/reviewer.js";

const CLAIM_MS = 3_600_000;
const REVIEWING: Label = { name: "ai-reviewing", colour: "#fbca04", description: "The review bot is at work" };
const REVIEWED: Label = { name: "ai-reviewed", colour: "#0e8a16", description: "The review bot asks for no change" };
const CHANGES: Label = {
  name: "ai-changes-requested",
  colour: "#d93f0b",
  description: "The review bot asks for changes",
};
const LABEL_BY_OUTCOME: Partial<Record<ReviewOutcome, Label>> = {
  clean: REVIEWED,
  "needs-person": REVIEWED,
  violations: CHANGES,
};

type Labelled = Pick<Pull, "number" | "labels">;

export class StatusLabels {
  readonly #reviewer: Reviewer;
  readonly #labels: Labels;
  /** Holds a file for each claim made here, so that after a restart they can be told from another machine's. */
  readonly #folder: string;
  readonly #isReadOnly: boolean;

  /** With `isReadOnly`, other runs' claims are respected and nothing is written. */
  constructor(reviewer: Reviewer, folder: string, isReadOnly: boolean) {
    this.#reviewer = reviewer;
    this.#labels = reviewer.forge.labels;
    this.#folder = folder;
    this.#isReadOnly = isReadOnly;
  }

  /** The numbers of the pull requests that this state folder has claimed and not released. */
  claims(): number[] {
    return existsSync(this.#folder) ? readdirSync(this.#folder).map(Number).filter(Number.isInteger) : [];
  }

  async isClaimedElsewhere({ number, labels, updatedAt }: Pull): Promise<boolean> {
    if (!labels.includes(REVIEWING.name) || this.claims().includes(number)) return false;
    const addedAt = await bestEffort(
      this.#reviewer,
      "read the labels' history",
      this.#labels.addedAt(number, REVIEWING.name),
    );
    // Putting a label on updates a pull request, so the claim is at least that old.
    return Date.now() - (addedAt ?? updatedAt ?? 0) < CLAIM_MS;
  }

  /** Gives the pull request with the labels that it then has. */
  async claim({ number, labels }: Labelled): Promise<Labelled> {
    if (this.#isReadOnly) return { number, labels };
    writeAtomically(join(this.#folder, String(number)), "");
    // When taking over a claim, remove the label first, or it would keep its old time.
    const left = (await this.#set({ number, labels }, undefined)) ? [] : labels;
    await this.#set({ number, labels: left }, REVIEWING);
    return { number, labels: [...left, REVIEWING.name] };
  }

  /** Shows an outcome, or none, and ends the claim. False when the labels could not be set. */
  async show(pull: Labelled, outcome: ReviewOutcome | null): Promise<boolean> {
    if (this.#isReadOnly) return true;
    const isSet = await this.#set(pull, outcome === null ? undefined : LABEL_BY_OUTCOME[outcome]);
    if (isSet) rmSync(join(this.#folder, String(pull.number)), { force: true });
    return isSet;
  }

  async #set({ number, labels }: Labelled, wanted: Label | undefined): Promise<boolean> {
    const change = async () => {
      if (wanted && !labels.includes(wanted.name)) await this.#labels.add(number, wanted);
      const unwanted = [REVIEWED, CHANGES, REVIEWING].filter(
        (label) => label !== wanted && labels.includes(label.name),
      );
      for (const { name } of unwanted) await this.#labels.remove(number, name);
    };
    return (await bestEffort(this.#reviewer, `label #${number}`, change())) !== null;
  }
}
