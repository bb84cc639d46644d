import { codeOf, UserError } from "../errors.js";
import { GitError, git, nulSeparated, runGit } from "./git.js";

/** The top of the working tree that holds `cwd`, or null outside git. */
export async function findGitRoot(cwd: string): Promise<string | null> {
  try {
    return await git(cwd, ["rev-parse", "--show-toplevel"]);
  } catch (error) {
    const isOutside = error instanceof GitError && /not a git repository/i.test(error.message);
    if (isOutside || (error instanceof GitError && codeOf(error.cause) === "ENOENT")) return null;
    throw error;
  }
}

/** The full id of the commit that `ref` names, or null. */
export async function findCommit(root: string, ref: string): Promise<string | null> {
  const { status, stdout } = await runGit(root, [
    "rev-parse",
    "--verify",
    "--quiet",
    "--end-of-options",
    `${ref}^{commit}`,
  ]);
  const id = stdout.toString().trim();
  return status === 0 && /^[0-9a-f]+$/.test(id) ? id : null;
}

/** As `findCommit`, for a ref that the user gave with `flag`. */
export async function requireCommit(root: string, ref: string, flag: string): Promise<string> {
  const commit = await findCommit(root, ref);
  if (commit) return commit;
  throw new UserError(`${flag} ${ref}: this repository has no such commit. Check the name, or fetch it first.`);
}

export async function mergeBase(root: string, a: string, b: string): Promise<string | null> {
  const { status, stdout } = await runGit(root, ["merge-base", a, b]);
  return status === 0 ? stdout.toString().trim() : null;
}

/** Old paths by new path, between a commit and another (or, with null, the working tree). */
export async function renamesBetween(root: string, from: string, to: string | null): Promise<Map<string, string>> {
  // Unlike `git diff`, `git diff-index` never refreshes the index, which would lock it against the user.
  const command = to ? ["diff", from, to] : ["diff-index", from];
  const args = [...command, "--name-status", "-z", "--find-renames", "--diff-filter=R", "--"];
  const fields = nulSeparated(await git(root, args));
  const renames = new Map<string, string>();
  for (let at = 0; at < fields.length; at += 3) renames.set(fields[at + 2] ?? "", fields[at + 1] ?? "");
  return renames;
}
