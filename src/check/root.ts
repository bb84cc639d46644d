import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { SPEC_PATH } from "../core/spec/spec.js";
import { UserError } from "../util/errors.js";
import { findGitRoot } from "../util/git/repository.js";
import { realLocation } from "../util/git/tracked.js";

export interface Root {
  cwd: string;
  root: string;
  isGit: boolean;
}

/** The top of the git working tree. Outside git, the folder that holds `invariants/`. */
export async function findRoot(options: { cwd?: string; spec?: string }): Promise<Root> {
  const given = resolve(options.cwd ?? ".");
  if (!existsSync(given)) throw new UserError(`${given} does not exist. Name a folder of the repository.`);
  const cwd = realpathSync(given);
  const gitRoot = await findGitRoot(cwd);
  if (gitRoot) return { cwd, root: gitRoot, isGit: true };

  const specFolder = options.spec === undefined ? undefined : realLocation(dirname(resolve(cwd, options.spec)));
  if (specFolder && basename(specFolder) === dirname(SPEC_PATH))
    return { cwd, root: dirname(specFolder), isGit: false };
  for (let root = cwd; ; root = dirname(root)) {
    if (existsSync(join(root, SPEC_PATH))) return { cwd, root, isGit: false };
    if (root === dirname(root)) return { cwd, root: cwd, isGit: false };
  }
}

export function requireGit({ root, isGit }: Root, flag: string): void {
  if (!isGit) throw new UserError(`${flag} needs a git repository, and ${root} is not in one.`);
}
