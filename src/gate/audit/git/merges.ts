// Works out what a merge would give, without touching the working tree or adding objects to the repository.
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { GitError, git, gitBytes, runGit } from "../../../util/git/git.js";
import { memo } from "../../../util/memo.js";
import { withScratchFolder } from "../../../util/process/scratch.js";
import { batched } from "./batch.js";

export interface Merger {
  /** The tree of merging `head` into `base`, or null on a conflict. */
  merge(base: string, head: string): Promise<string | null>;
  /** Equal for commits that change the same lines in the same way, whatever the line numbers. */
  patchId(commit: string): Promise<string>;
}

// Git keeps some memory for each merge until it exits.
const MERGES_PER_PROCESS = 500;

export function createMerger(root: string): Merger {
  const gitFoldersOf = memo((cwd: string) =>
    git(cwd, ["rev-parse", "--path-format=absolute", "--git-dir", "--git-path", "objects"]),
  );
  const inOneProcess = batched(async (pairs: string[]) => {
    const trees: (string | null)[] = [];
    for (let at = 0; at < pairs.length; at += MERGES_PER_PROCESS) {
      trees.push(...(await mergeAll(await gitFoldersOf(root), pairs.slice(at, at + MERGES_PER_PROCESS))));
    }
    return trees;
  });
  const merge = memo(inOneProcess);
  return {
    merge: (base, head) => merge(`${base} ${head}`),
    patchId: memo(async (commit) => {
      const input = gitBytes(root, ["diff-tree", "-p", "-U0", "--root", "--full-index", "--no-renames", commit]);
      return gitBytes(root, ["patch-id", "--verbatim"], { input }).toString().split(" ")[0] || commit;
    }),
  };
}

async function mergeAll(gitFolders: string, pairs: readonly string[]): Promise<(string | null)[]> {
  const [gitDir, objects] = gitFolders.split("\n");
  return withScratchFolder(async (scratch) => {
    mkdirSync(join(scratch, "objects"));
    const env = {
      GIT_DIR: gitDir,
      // An empty working tree has no .gitattributes, with which the change could pick a merge driver.
      GIT_WORK_TREE: scratch,
      GIT_OBJECT_DIRECTORY: join(scratch, "objects"),
      GIT_ALTERNATE_OBJECT_DIRECTORIES: JSON.stringify(objects),
    };
    const args = ["merge-tree", "--stdin", "--name-only", "--no-messages", "--allow-unrelated-histories"];
    const { status, stdout, stderr } = await runGit(scratch, args, { input: `${pairs.join("\n")}\n`, env });
    if (/^usage:/m.test(stderr)) throw new GitError("Comparing what landed with a head needs git 2.39 or newer");
    const results = stdout.toString().split("\0\0").slice(0, -1);
    if (status !== 0 || results.length !== pairs.length) throw new GitError(`git merge-tree failed: ${stderr.trim()}`);
    return results.map((result) => (result.startsWith("1\0") ? result.slice(2) : null));
  });
}
