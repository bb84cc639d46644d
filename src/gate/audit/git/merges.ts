// Works out what a merge would give, without touching the working tree or adding objects to the repository.
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import type { CommitPair } from "../../../util/git/changes.js";
import { GitError, git, gitBytes, runGit } from "../../../util/git/git.js";
import { AS_FORGES_MERGE } from "../../../util/git/trial-merge.js";
import { memo } from "../../../util/memo.js";
import { withScratchFolder } from "../../../util/process/scratch.js";
import { batched } from "./batch.js";

export interface Merger {
  /** The tree of merging `head` into `base`, or null on a conflict. */
  merge(base: string, head: string): Promise<string | null>;
  /** See `cherryPickedTree`. */
  cherryPick(tree: string, change: CommitPair): Promise<string | null>;
  /** Equal for commits that change the same lines in the same way, whatever the line numbers. */
  patchId(commit: string): Promise<string>;
}

// Git keeps some memory for each merge until it exits.
const MERGES_PER_PROCESS = 500;

export function createMerger(root: string): Merger {
  const gitFoldersOf = memo(gitFoldersIn);
  const inOneProcess = batched(async (pairs: string[]) => {
    const trees: (string | null)[] = [];
    for (let at = 0; at < pairs.length; at += MERGES_PER_PROCESS) {
      const some = pairs.slice(at, at + MERGES_PER_PROCESS);
      trees.push(
        ...(await withScratchObjects(await gitFoldersOf(root), (scratch, env) => mergePairs(scratch, env, some))),
      );
    }
    return trees;
  });
  const merge = memo(inOneProcess);
  return {
    merge: (base, head) => merge(`${base} ${head}`),
    cherryPick: (tree, change) => cherryPickedTree(root, tree, change),
    patchId: memo(async (commit) => {
      const input = gitBytes(root, ["diff-tree", "-p", "-U0", "--root", "--full-index", "--no-renames", commit]);
      return gitBytes(root, ["patch-id", "--verbatim"], { input }).toString().split(" ")[0] || commit;
    }),
  };
}

/** The tree that applying the change between two commits to `tree` gives, or null on a conflict. */
export async function cherryPickedTree(root: string, tree: string, { from, to }: CommitPair): Promise<string | null> {
  return withScratchObjects(await gitFoldersIn(root), async (scratch, env) => {
    // Before git 2.40 the merge base cannot be named, so the tree gets a commit whose parent is that base.
    const person = "invariants <invariants@invalid> 0 +0000";
    const input = `tree ${tree}\nparent ${from}\nauthor ${person}\ncommitter ${person}\n\nCopy\n`;
    const copy = await git(scratch, ["hash-object", "-t", "commit", "-w", "--stdin"], { input, env });
    return (await mergePairs(scratch, env, [`${copy} ${to}`]))[0] ?? null;
  });
}

function gitFoldersIn(root: string): Promise<string> {
  return git(root, ["rev-parse", "--path-format=absolute", "--git-dir", "--git-path", "objects"]);
}

function withScratchObjects<T>(
  gitFolders: string,
  work: (scratch: string, env: NodeJS.ProcessEnv) => Promise<T>,
): Promise<T> {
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
    return work(scratch, env);
  });
}

async function mergePairs(scratch: string, env: NodeJS.ProcessEnv, pairs: string[]): Promise<(string | null)[]> {
  const args = ["merge-tree", "--stdin", "--name-only", "--no-messages", "--allow-unrelated-histories"];
  const { status, stdout, stderr } = await runGit(scratch, [...AS_FORGES_MERGE, ...args], {
    input: `${pairs.join("\n")}\n`,
    env,
  });
  if (/^usage:/m.test(stderr)) throw new GitError("Comparing what landed with a head needs git 2.39 or newer");
  const results = stdout.toString().split("\0\0").slice(0, -1);
  if (status !== 0 || results.length !== pairs.length) throw new GitError(`git merge-tree failed: ${stderr.trim()}`);
  return results.map((result) => (result.startsWith("1\0") ? result.slice(2) : null));
}
