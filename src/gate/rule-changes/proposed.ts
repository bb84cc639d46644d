import { trialMerge } from "../../util/git/trial-merge.js";
import { RuleChangeReader, type RuleChanges } from "./rule-changes.js";

/** A pull request that has not landed. */
export interface UnmergedPull {
  /** The tip of the base branch. */
  base: string;
  head: string;
  /** Their merge bases. All are compared, because an edit may be missing from the diff against one of them. */
  forks: readonly string[];
}

export interface ProposedRuleChanges extends RuleChanges {
  /** A commit with the files that a merge would leave. It is the head when that is up to date, or conflicts. */
  merged: string;
}

/** What a pull request does to the rules. */
export async function proposedRuleChanges(
  root: string,
  { base, head, forks }: UnmergedPull,
): Promise<ProposedRuleChanges> {
  // A merge follows renames, so an edit under a file's old name can land in the rules.
  const trial = forks.includes(base) ? null : await trialMerge(root, base, head);
  const steps = [...forks.map((from) => ({ from, to: head })), ...(trial ? [{ from: base, to: trial.commit }] : [])];
  const all = await new RuleChangeReader(root).read(steps.map((step) => ({ ...step, rulesAt: base })));
  const touched = [...new Set(all.flatMap((changes) => changes.touched))];
  return {
    touched,
    files: [...new Set(all.flatMap(({ files }) => files))],
    ignores: all.find(({ ignores }) => ignores.length > 0)?.ignores ?? [],
    merged: trial && !trial.hasConflict ? trial.commit : head,
  };
}
