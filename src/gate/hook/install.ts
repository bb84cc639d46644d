import { existsSync, readdirSync, rmdirSync } from "node:fs";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { defaultRemote } from "../../adapters/forges/remote.js";
import { PolicyHistory } from "../../core/policy/history.js";
import { matchesRef, POLICY_PATH, type Policy } from "../../core/policy/policy.js";
import { repositoryRoot } from "../../util/git/clone.js";
import { git, runGit } from "../../util/git/git.js";
import { findGitRoot } from "../../util/git/repository.js";
import { listSome } from "../../util/text.js";
import {
  addAuditBlock,
  isInstalledAt,
  removeAuditBlock,
  removeScriptIfUnedited,
  withFileErrors,
  writeScriptIfAbsent,
} from "./hook-file.js";
import {
  activeHook,
  globalHook,
  type HookLocation,
  hooksPathIn,
  lacksHuskyRunner,
  localHook,
  ownGlobalFolder,
} from "./location.js";
import { FORWARDED_HOOKS, forwardingScript, RENAMED_HOOK, withoutBlock } from "./scripts.js";

export interface HookOptions {
  cwd?: string;
  /** For every repository of this user. */
  global?: boolean;
}

export interface HookChange {
  file: string;
  /** False when there was nothing to do. */
  isChanged: boolean;
  warnings: string[];
}

/** Whether a push from this repository runs the audit, and the file that decides it. */
export async function hookState(cwd: string): Promise<{ file: string; isInstalled: boolean }> {
  const location = await activeHook(await repositoryRoot(cwd));
  return { file: location.file, isInstalled: isInstalledAt(location) && !lacksHuskyRunner(location) };
}

/** `bin` is the script that the hook should run. It is kept in git's settings, since a hook file may be shared. */
export async function installHook(options: HookOptions, bin: string): Promise<HookChange> {
  const { cwd, location, scope } = await locate(options);
  const wasInstalled = isInstalledAt(location);
  const folder = dirname(location.file);
  if (folder === ownGlobalFolder()) {
    withFileErrors(location, () => {
      for (const name of FORWARDED_HOOKS) writeScriptIfAbsent(join(folder, name), forwardingScript(name));
    });
    await git(cwd, ["config", scope, "core.hooksPath", folder]);
  }
  const earlier = addAuditBlock(location);
  await git(cwd, ["config", scope, "invariants.bin", bin]);
  await git(cwd, ["config", scope, "invariants.node", process.execPath]);

  const warnings =
    earlier === "renamed" ? [`The hook that was there is now ${RENAMED_HOOK}, and runs after the audit.`] : [];
  const root = options.global ? await findGitRoot(cwd) : cwd;
  if (root !== null)
    warnings.push(...(await locationWarnings(root, location, options)), ...(await policyWarnings(root, options)));
  return { file: location.file, isChanged: !wasInstalled, warnings };
}

export async function uninstallHook(options: HookOptions): Promise<HookChange> {
  const { cwd, location, scope } = await locate(options);
  const folder = dirname(location.file);
  const isChanged = removeAuditBlock(location);
  if (isChanged && folder === ownGlobalFolder()) {
    const isEmptied = withFileErrors(location, () => {
      for (const name of FORWARDED_HOOKS) removeScriptIfUnedited(join(folder, name), forwardingScript(name));
      return readdirSync(folder).length === 0;
    });
    // If the user has added hooks to the folder, it stays in use, and must keep forwarding the other hooks.
    if (isEmptied) {
      rmdirSync(folder);
      await runGit(cwd, ["config", scope, "--unset", "core.hooksPath"]);
    } else
      for (const name of FORWARDED_HOOKS) writeScriptIfAbsent(join(folder, name), withoutBlock(forwardingScript(name)));
  }
  for (const key of ["invariants.bin", "invariants.node"]) await runGit(cwd, ["config", scope, "--unset", key]);
  const isStillOn = !options.global && isInstalledAt(await activeHook(cwd));
  return {
    file: location.file,
    isChanged,
    warnings: isStillOn ? ["The global hook still runs here. Add --global to remove it."] : [],
  };
}

async function locate(options: HookOptions): Promise<{ cwd: string; location: HookLocation; scope: string }> {
  const given = resolve(options.cwd ?? ".");
  if (options.global) return { cwd: given, location: await globalHook(given), scope: "--global" };
  const cwd = await repositoryRoot(given);
  return { cwd, location: await localHook(cwd), scope: "--local" };
}

async function locationWarnings(root: string, location: HookLocation, options: HookOptions): Promise<string[]> {
  const active = await activeHook(root);
  if (!isInstalledAt(active)) {
    return [
      "This repository sets its own core.hooksPath, which hides the global hook. Run `invariants hook install` in it.",
    ];
  }
  if (lacksHuskyRunner(active))
    return ["Husky is not set up in this folder, so git runs no hook here. Run `npx husky`."];
  const folder = await hooksPathIn(root, null);
  const husky = { file: join(root, ".husky", "pre-push"), isHusky: true };
  if (!folder?.includes(".husky") && existsSync(dirname(husky.file)) && !isInstalledAt(husky)) {
    return ["Husky will hide this hook once it is set up. Run `npx husky`, then `invariants hook install` again."];
  }
  if (
    folder !== null &&
    !isAbsolute(folder) &&
    /\nworktree /.test(await git(root, ["worktree", "list", "--porcelain"]))
  ) {
    return [`Each worktree has its own ${folder}. Run \`invariants hook install\` in the others too.`];
  }
  const shared = await hooksPathIn(root, "--global");
  const isShared =
    !options.global && shared !== null && isAbsolute(shared) && resolve(shared) === dirname(location.file);
  return isShared ? ["That folder is your global core.hooksPath, so other repositories run this hook too."] : [];
}

async function policyWarnings(root: string, options: HookOptions): Promise<string[]> {
  const history = new PolicyHistory(root);
  const onDisk = await history.onDisk();
  if (onDisk.problem) return [`Releases will be blocked until this is fixed: ${onDisk.problem.message}`];
  const policy =
    onDisk.policy ??
    (await history.candidates(null, await defaultRemote(root))).findLast((version) => version.policy)?.policy;
  if (!policy)
    return options.global ? [] : [`There is no ${POLICY_PATH}, so every push passes. Add one to gate releases.`];
  return tagWarnings(root, policy);
}

/** Warns when the repository has tags, and the hook would audit none of them. */
export async function tagWarnings(root: string, policy: Policy): Promise<string[]> {
  const tags = (await git(root, ["tag", "--list", "--sort=-creatordate", "--no-column"])).split("\n").filter(Boolean);
  if (tags.length === 0 || tags.some((tag) => matchesRef(policy.tags, tag))) return [];
  return [
    `None of this repository's tags (${listSome(tags, 3)}) matches ${JSON.stringify(policy.tags)}, so such tags are not audited.` +
      ` If they are releases, set "tags" in ${POLICY_PATH}, for example tags = ["v*"].`,
  ];
}
