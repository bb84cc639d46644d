// Gathers what the audit will judge this pull request by once it has landed, and asks the same judge.
import { InvalidFileError, UserError } from "../base/errors.js";
import { type Approval, judgeApproval } from "../forge/approval.js";
import type { Pull, Review } from "../forge/forge.js";
import { git, nulSeparated, runGit } from "../git/git.js";
import { matchRules } from "../policy/rules.js";
import { commitSnapshot } from "../scope/committed.js";
import { parseSpec } from "../spec/load.js";
import { SPEC_PATH } from "../spec/spec.js";
import { type Clone, fetchBranch, fetchCommit } from "./clone.js";
import { basePolicy } from "./policy.js";

export type HeadedPull = Pull & { head: string };

export async function judgePull(
  clone: Clone,
  pull: HeadedPull,
  reviews: readonly Review[],
  reviewers: readonly string[] = [],
): Promise<{ approval: Approval; notes: string[] }> {
  const base = await fetchBranch(clone, pull.base);
  const { policy, notes } = await basePolicy(clone, pull.base, base, reviewers);
  const changesRules = policy.maintainers.length > 0 && (await touchesRules(clone, base, pull));
  return { approval: judgeApproval(pull, reviews, policy, { changesRules }), notes };
}

async function touchesRules(clone: Clone, base: string, { head, number }: HeadedPull): Promise<boolean> {
  const { root, forge } = clone;
  await fetchCommit(clone, head, forge.pullRef(number));
  const forks = (await runGit(root, ["merge-base", "--all", base, head])).stdout.toString().match(/\w+/g);
  if (!forks) {
    throw new UserError("This clone does not show where the pull request began. Run `git fetch --unshallow`.");
  }
  // A broken spec names no context files, and must not block the pull request that mends it.
  const spec = await parseSpec((await commitSnapshot(root, base)).text(SPEC_PATH) ?? "", SPEC_PATH).catch((error) => {
    if (error instanceof InvalidFileError) return null;
    throw error;
  });
  // A merge follows renames, so an edit under a file's old name can land in the rules. The test merge shows that.
  const merged = (await runGit(root, ["merge-tree", "--write-tree", base, head])).stdout.toString().match(/^\w+/);
  const pairs = [...forks.map((fork) => [fork, head]), ...(merged ? [[base, merged[0]]] : [])];
  const diffs = pairs.map((pair) => git(root, ["diff-tree", "-r", "-z", "--name-only", "--no-renames", ...pair]));
  return (await Promise.all(diffs)).flatMap(nulSeparated).some(matchRules(spec));
}
