import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { UserError } from "../base/errors.js";
import { findGitRoot } from "../git/repository.js";
import { realLocation } from "../git/tracked.js";
import { SPEC_PATH } from "../spec/spec.js";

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
