import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { git, nulSeparated, runGit } from "../../util/git/git.js";

const OWN_INDEX = "invariants-index";
/** The user's hooks and sparse patterns are for their own checkout. */
const ISOLATING_SETTINGS = [
  "core.hooksPath=/dev/null",
  "core.sparseCheckout=false",
  "core.fsmonitor=false",
  "core.ignoreStat=false",
  "submodule.recurse=false",
].flatMap((setting) => ["-c", setting]);

/**
 * The folder that the agent works in. Every git command is given its folders explicitly, so that neither the
 * environment nor the agent's edits to `.git` can redirect it to the user's checkout.
 */
export class Worktree {
  private constructor(
    readonly path: string,
    readonly branch: string,
    readonly gitDir: string,
  ) {}

  /** Adds it at `path`, with no files yet. The branch must exist. */
  static async add(root: string, path: string, branch: string): Promise<Worktree> {
    await git(root, [...ISOLATING_SETTINGS, "worktree", "add", "--quiet", "--no-checkout", "--", path, branch]);
    const gitDir = readFileSync(join(path, ".git"), "utf8").replace(/^gitdir: |\r?\n$/g, "");
    return new Worktree(path, branch, resolve(path, gitDir));
  }

  /** Uses a separate index, so that a flag such as assume-unchanged in the agent's index cannot hide a file. */
  #git(...args: string[]): Promise<string> {
    const env = { GIT_DIR: this.gitDir, GIT_WORK_TREE: this.path, GIT_INDEX_FILE: join(this.gitDir, OWN_INDEX) };
    return git(this.path, [...ISOLATING_SETTINGS, ...args], { env });
  }

  /** Puts the branch at `head` and the files of `work` in the folder. Ignored files stay, such as installed packages. */
  async restore(head: string, work: string): Promise<void> {
    mkdirSync(this.path, { recursive: true });
    for (const file of [join(this.path, ".git"), join(this.gitDir, "index.lock"), join(this.gitDir, "MERGE_HEAD")]) {
      rmSync(file, { recursive: true, force: true });
    }
    writeFileSync(join(this.path, ".git"), `gitdir: ${this.gitDir}\n`);
    await this.#git("symbolic-ref", "HEAD", `refs/heads/${this.branch}`);
    await this.#git("update-ref", "HEAD", head);
    await this.#git("read-tree", "--reset", "-u", work);
    await this.#git("clean", "--quiet", "-ffd");
    copyFileSync(join(this.gitDir, OWN_INDEX), join(this.gitDir, "index"));
  }

  /** The tree of what is in the folder. The agent's own commits play no part. */
  async capture(): Promise<string> {
    await this.#git("add", "--all");
    return this.#git("write-tree");
  }

  /** The files that the last capture left out because git ignores them. */
  async ignoredFiles(): Promise<string[]> {
    return nulSeparated(await this.#git("ls-files", "-z", "--others", "--ignored", "--exclude-standard"));
  }
}

/** Makes git forget a worktree, and removes its files if they are still there. Git refuses any other folder. */
export async function removeWorktree(root: string, path: string): Promise<void> {
  await runGit(root, ["worktree", "remove", "--force", "--force", "--", path]);
}
