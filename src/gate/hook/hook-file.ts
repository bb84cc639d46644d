import { lstatSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { UserError } from "../../util/errors.js";
import { describeFileError } from "../../util/files.js";
import type { HookLocation } from "./location.js";
import { EMPTY_HOOK, hasBlock, isShellScript, RENAMED_HOOK, WRAPPER, withBlock, withoutBlock } from "./scripts.js";

// Latin-1 gives every byte back as it was, whatever the script's encoding.
const BYTE_ENCODING = "latin1";

function statOf(file: string) {
  return lstatSync(file, { throwIfNoEntry: false });
}

/** Empty for a link, which may lead to a file that is not ours to edit. */
function scriptIn(file: string): string {
  return statOf(file)?.isFile() ? readFileSync(file, BYTE_ENCODING) : "";
}

function isRunnable({ file, isHusky }: HookLocation): boolean {
  return isHusky || process.platform === "win32" || ((statOf(file)?.mode ?? 0) & 0o100) !== 0;
}

export function isInstalledAt(location: HookLocation): boolean {
  return withFileErrors(location, () => hasBlock(scriptIn(location.file)) && isRunnable(location));
}

export function writeScript(file: string, script: string, mode = 0o755): void {
  const temporary = `${file}.${process.pid}.tmp`;
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(temporary, script, { encoding: BYTE_ENCODING, mode });
  renameSync(temporary, file);
}

/**
 * Returns what happened to an existing hook. A shell script keeps its name, since many use it to choose what to run.
 */
export function addAuditBlock(location: HookLocation): "none" | "kept" | "renamed" {
  return withFileErrors(location, () => {
    const { file } = location;
    const stats = statOf(file);
    const script = scriptIn(file);
    if (!stats) {
      writeScript(file, withBlock(EMPTY_HOOK));
      return "none";
    }
    if (hasBlock(script) || (stats.isFile() && isShellScript(script) && isRunnable(location))) {
      writeScript(file, withBlock(script), isRunnable(location) ? stats.mode : 0o755);
      return withoutBlock(script) === EMPTY_HOOK ? "none" : "kept";
    }
    const renamed = join(dirname(file), RENAMED_HOOK);
    if (statOf(renamed)) throw new UserError(`Both ${file} and ${renamed} exist. Remove the one that you do not need.`);
    renameSync(file, renamed);
    writeScript(file, withBlock(WRAPPER));
    return "renamed";
  });
}

/** Undoes `addAuditBlock`. Returns false when the hook has no audit block. */
export function removeAuditBlock(location: HookLocation): boolean {
  return withFileErrors(location, () => {
    const { file } = location;
    const script = scriptIn(file);
    if (!hasBlock(script)) return false;
    const rest = withoutBlock(script);
    const renamed = join(dirname(file), RENAMED_HOOK);
    if (rest === WRAPPER && statOf(renamed)) renameSync(renamed, file);
    else if (rest === WRAPPER || rest === EMPTY_HOOK) rmSync(file);
    else writeScript(file, rest, statOf(file)?.mode);
    return true;
  });
}

/** Removes a file unless the user has edited it. */
export function removeScriptIfUnedited(file: string, script: string): void {
  if (withoutBlock(scriptIn(file)) === withoutBlock(script)) rmSync(file);
}

/** Writes a file unless someone has put their own there. */
export function writeScriptIfAbsent(file: string, script: string): void {
  if (!statOf(file)) writeScript(file, script);
}

export function withFileErrors<T>({ file }: HookLocation, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof UserError) throw error;
    throw new UserError(`Cannot use ${file}: ${describeFileError(error)}. Check core.hooksPath.`, { cause: error });
  }
}
