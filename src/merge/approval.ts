// Gathers what the audit will judge this pull request by once it has landed, and asks the same judge.
import { UserError } from "../base/errors.js";
import { locateRules, rulesIn } from "../check/rules.js";
import { type Approval, judgeApproval } from "../forge/approval.js";
import type { Pull, Review } from "../forge/forge.js";
import { git, nulSeparated, runGit } from "../git/git.js";
import { policyAt } from "../policy/load.js";
import { defaultPolicy, matchesRef, POLICY_PATH, type Policy, tidyLogins } from "../policy/policy.js";
import { matchRules } from "../policy/rules.js";
import { commitSnapshot } from "../scope/committed.js";
import { type Clone, fetchBranch, fetchCommit } from "./clone.js";

export type HeadedPull = Pull & { head: string };

export interface JudgedPull {
  approval: Approval;
  notes: string[];
}

export async function judgePull(
  clone: Clone,
  pull: HeadedPull,
  reviews: readonly Review[],
  reviewers: readonly string[] = [],
): Promise<JudgedPull> {
  const base = await fetchBranch(clone, pull.base);
  const written = await policyAt(clone.root, base);
  if (!written && reviewers.length === 0) {
    throw new UserError(
      `${pull.base} has no ${POLICY_PATH} to say whose approval counts. Add one, or give --reviewer.`,
    );
  }
  const policy = { ...(written ?? defaultPolicy()), ...(reviewers.length > 0 && { reviewers: tidyLogins(reviewers) }) };
  const changesRules = policy.maintainers.length > 0 && (await touchesRules(clone, base, pull));
  const approval = judgeApproval(pull, reviews, policy, { changesRules });
  return { approval, notes: written ? notesOn(written, policy, pull) : [] };
}

function notesOn(written: Policy, used: Policy, { base }: Pull): string[] {
  const isGated = written.branches.length === 0 || matchesRef(written.branches, base);
  return [
    ...(isGated ? [] : [`The policy does not cover ${base}, so the audit will not credit this merge by itself.`]),
    ...(used.reviewers === written.reviewers ? [] : ["--reviewer replaces the policy's reviewers for this run only."]),
  ];
}

async function touchesRules(clone: Clone, base: string, { head, number }: HeadedPull): Promise<boolean> {
  const { root, forge } = clone;
  await fetchCommit(clone, head, forge.pullRef(number));
  const forks = (await runGit(root, ["merge-base", "--all", base, head])).stdout.toString().match(/\w+/g);
  if (!forks) {
    throw new UserError("This clone does not show where the pull request began. Run `git fetch --unshallow`.");
  }
  const files = locateRules({ cwd: root, root, isGit: true }, undefined);
  const rules = await rulesIn(await commitSnapshot(root, base), base.slice(0, 10), files);
  const diffs = forks.map((fork) => git(root, ["diff-tree", "-r", "-z", "--name-only", "--no-renames", fork, head]));
  return (await Promise.all(diffs)).flatMap(nulSeparated).some(matchRules(rules?.spec ?? null));
}
