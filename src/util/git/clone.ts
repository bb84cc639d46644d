import { UserError } from "../errors.js";
import { git, runGit } from "./git.js";

/** The top of the working tree, or the folder of a bare repository. */
export async function repositoryRoot(cwd: string): Promise<string> {
  for (const flag of ["--show-toplevel", "--absolute-git-dir"]) {
    const { status, stdout, stderr } = await runGit(cwd, ["rev-parse", flag]);
    if (status === 0) return stdout.toString().replace(/\n$/, "");
    if (/dubious ownership/.test(stderr)) throw new UserError(stderr.trim());
  }
  throw new UserError(`${cwd} is not in a git repository. Run this in a clone.`);
}

export async function isShallow(root: string): Promise<boolean> {
  return (await git(root, ["rev-parse", "--is-shallow-repository"])) === "true";
}

/** The .git folder that all worktrees share. */
export function commonFolder(root: string): Promise<string> {
  return git(root, ["rev-parse", "--path-format=absolute", "--git-common-dir"]);
}
