import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { basename, dirname, isAbsolute, join, resolve } from "node:path";
import { UserError } from "../../util/errors.js";
import { commonFolder } from "../../util/git/clone.js";
import { git, runGit } from "../../util/git/git.js";

/** The file that our part of the pre-push hook belongs in. */
export interface HookLocation {
  file: string;
  /** Husky runs the file itself, whether it is executable or not. */
  isHusky: boolean;
}

/** Husky makes its runner on install, and git ignores it, so a new worktree has none and runs no hook. */
export function lacksHuskyRunner({ file, isHusky }: HookLocation): boolean {
  return isHusky && !existsSync(join(dirname(file), "_", "pre-push"));
}

/** The hooks folder that we keep for a user who has no global one. */
export function ownGlobalFolder(): string {
  return join(process.env.XDG_CONFIG_HOME || join(homedir(), ".config"), "invariants", "hooks");
}

export async function hooksPathIn(cwd: string, scope: "--global" | null): Promise<string | null> {
  const { stdout } = await runGit(cwd, [
    "config",
    ...(scope ? [scope, "--includes"] : []),
    "--type=path",
    "core.hooksPath",
  ]);
  return stdout.toString().replace(/\n$/, "") || null;
}

/** The hook that git runs in this repository. */
export async function activeHook(root: string): Promise<HookLocation> {
  const folder = resolve(root, await git(root, ["rev-parse", "--git-path", "hooks"]));
  // Husky 9 writes .husky/_ afresh on each install. The hooks that people keep are one folder up.
  const isHusky = basename(folder) === "_";
  return { file: join(isHusky ? dirname(folder) : folder, "pre-push"), isHusky };
}

export async function localHook(root: string): Promise<HookLocation> {
  const active = await activeHook(root);
  if (dirname(active.file) !== ownGlobalFolder()) return active;
  return { file: join(await commonFolder(root), "hooks", "pre-push"), isHusky: false };
}

export async function globalHook(cwd: string): Promise<HookLocation> {
  const folder = (await hooksPathIn(cwd, "--global")) ?? ownGlobalFolder();
  if (isAbsolute(folder)) return { file: join(resolve(folder), "pre-push"), isHusky: false };
  throw new UserError(
    `The global core.hooksPath, ${folder}, is relative, so it differs for each repository. Install the hook in each one, without --global.`,
  );
}
