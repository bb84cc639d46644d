// Decides whether a change alters the rules. The review, the merge and the audit all use this, so they cannot disagree.

import { findIgnores, type Ignore } from "../../check/suppress/ignores.js";
import { addedIgnores } from "../../check/suppress/trust.js";
import { isInRulesFolder } from "../../core/policy/rules.js";
import { commitSnapshot, loadBlobs } from "../../core/scope/committed.js";
import { readScope } from "../../core/scope/scope.js";
import { Snapshot } from "../../core/scope/snapshot.js";
import { type ChangedFile, type CommitPair, changedFiles } from "../../util/git/changes.js";
import { type RuleSet, readRuleSet } from "./rule-set.js";

export interface RuleChanges {
  /** Every path that the change touches. */
  touched: string[];
  /** The touched rule files: those under invariants/, the context files, and whatever one of them links to. */
  files: string[];
  /** The inline ignores that it adds, or moves onto other code. */
  ignores: Ignore[];
}

export interface RuleStep extends CommitPair {
  /** The commit whose spec says what the rules are. The default is `from`. */
  rulesAt?: string;
}

const BLOBS_AT_ONCE = 200;

export function altersRules({ files, ignores }: Omit<RuleChanges, "touched">): boolean {
  return files.length + ignores.length > 0;
}

/** Reads a long history with few processes, if its steps come oldest first. */
export class RuleChangeReader {
  readonly #ruleSets = new Map<string, RuleSet>();
  /** By the id of a blob and its path. */
  readonly #hasIgnore = new Map<string, boolean>();

  /** Looking for ignores reads every changed file, so turn `findsIgnores` off where nothing depends on them. */
  constructor(
    readonly root: string,
    readonly findsIgnores = true,
  ) {}

  async read(steps: readonly RuleStep[]): Promise<RuleChanges[]> {
    const lists = await changedFiles(this.root, steps);
    if (this.findsIgnores) this.#scanForIgnores(lists.flat());
    const changes: RuleChanges[] = [];
    for (const [index, step] of steps.entries()) {
      const changed = lists[index] ?? [];
      const ruleSet = await this.#ruleSetAt(step.rulesAt ?? step.from ?? step.to);
      const keepsRuleSet = !changed.some(({ path, isLink }) => isLink || path === ruleSet.specPath);
      if (keepsRuleSet && step.rulesAt === undefined) this.#ruleSets.set(step.to, ruleSet);
      const touched = changed.map(({ path }) => path);
      const ignores = await this.#ignoresAddedBy(step, changed, ruleSet);
      changes.push({ touched, files: touched.filter(ruleSet.isRuleFile), ignores });
    }
    return changes;
  }

  async #ruleSetAt(commit: string): Promise<RuleSet> {
    const ruleSet = this.#ruleSets.get(commit) ?? (await readRuleSet(await commitSnapshot(this.root, commit)));
    this.#ruleSets.set(commit, ruleSet);
    return ruleSet;
  }

  /** Notes which files hold an ignore at all. Few do, so few steps need their commits read. */
  #scanForIgnores(files: readonly ChangedFile[]): void {
    const unseen = files.filter(
      (file) => file.blob && !isInRulesFolder(file.path) && !this.#hasIgnore.has(keyOf(file)),
    );
    for (let at = 0; at < unseen.length; at += BLOBS_AT_ONCE) {
      const batch = unseen.slice(at, at + BLOBS_AT_ONCE);
      const loaded = loadBlobs(
        this.root,
        batch.map(({ blob }) => blob ?? ""),
      );
      for (const [index, file] of batch.entries()) {
        const entries = new Map([[file.path, "file" as const]]);
        const singleFile = new Snapshot({
          commit: null,
          tree: null,
          entries,
          load: () => loaded.slice(index, index + 1),
        });
        this.#hasIgnore.set(keyOf(file), ignoresIn(singleFile, [file.path]).length > 0);
      }
    }
  }

  async #ignoresAddedBy(
    { from, to }: CommitPair,
    changed: readonly ChangedFile[],
    { ids }: RuleSet,
  ): Promise<Ignore[]> {
    const paths = changed.filter((file) => this.#hasIgnore.get(keyOf(file))).map(({ path }) => path);
    if (paths.length === 0 || from === undefined) return [];
    const [before, now] = await Promise.all([commitSnapshot(this.root, from), commitSnapshot(this.root, to)]);
    const effective = ignoresIn(now, paths).filter(({ id, reason }) => reason !== "" && ids.has(id.toLowerCase()));
    return addedIgnores(effective, now, before);
  }
}

function keyOf({ blob, path }: ChangedFile): string {
  return `${blob} ${path}`;
}

export function ignoresIn(snapshot: Snapshot, paths: readonly string[]): Ignore[] {
  return readScope(snapshot, paths).files.flatMap(findIgnores);
}
