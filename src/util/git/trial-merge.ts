import { withScratchFolder } from "../process/scratch.js";
import { git, runGit } from "./git.js";

const FIXED_IDENTITY = Object.fromEntries(
  ["AUTHOR", "COMMITTER"].flatMap((role) => [
    [`GIT_${role}_NAME`, "invariants"],
    [`GIT_${role}_EMAIL`, "invariants@invalid"],
    [`GIT_${role}_DATE`, "@0 +0000"],
  ]),
);

/**
 * GitHub leaves a new file where it was added, even if the other side has renamed its folder. Git calls that a conflict,
 * or moves the file if the user's configuration says so.
 */
export const AS_FORGES_MERGE = ["-c", "merge.directoryRenames=false"];

/** A commit, on no branch, with what merging `head` into `base` would give. Null before git 2.38. */
export async function trialMerge(
  root: string,
  base: string,
  head: string,
): Promise<{ commit: string; hasConflict: boolean } | null> {
  const gitDir = await git(root, ["rev-parse", "--absolute-git-dir"]);
  // An empty working tree has no .gitattributes, with which the change could pick a merge driver.
  const { status, stdout } = await withScratchFolder((empty) =>
    runGit(empty, [...AS_FORGES_MERGE, "merge-tree", "--write-tree", base, head], {
      env: { GIT_DIR: gitDir, GIT_WORK_TREE: empty },
    }),
  );
  const tree = /^[0-9a-f]{40,}$/m.exec(stdout.toString())?.[0];
  if (!tree) return null;
  const commit = await git(root, ["commit-tree", "-p", base, "-m", "Trial merge", tree], { env: FIXED_IDENTITY });
  return { commit, hasConflict: status !== 0 };
}
