import { lstatSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { UserError } from "../../util/errors.js";
import { describeFileError } from "../../util/files.js";
import type { HookLocation } from "./location.js";
import { DISPLACED, EMPTY_HOOK, hasBlock, isShellScript, WRAPPER, withBlock, withoutBlock } from "./scripts.js";

// Latin-1 gives every byte back as it was, whatever the script's encoding.
const BYTES = "latin1";

function statOf(file: string) {
  return lstatSync(file, { throwIfNoEntry: false });
}

/** Empty for a link, which may lead to a file that is not ours to edit. */
function scriptIn(file: string): string {
  return statOf(file)?.isFile() ? readFileSync(file, BYTES) : "";
}

function isRunnable({ file, isHusky }: HookLocation): boolean {
  return isHusky || process.platform === "win32" || ((statOf(file)?.mode ?? 0) & 0o100) !== 0;
}

export function isInstalledAt(place: HookLocation): boolean {
  return editing(place, () => hasBlock(scriptIn(place.file)) && isRunnable(place));
}

export function writeScript(file: string, script: string, mode = 0o755): void {
  const draft = `${file}.${process.pid}.tmp`;
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(draft, script, { encoding: BYTES, mode });
  renameSync(draft, file);
}

/** Gives what became of a hook that was there. A shell script keeps its name, since many tell by it what to run. */
export function addTo(place: HookLocation): "none" | "kept" | "displaced" {
  return editing(place, () => {
    const { file } = place;
    const stats = statOf(file);
    const script = scriptIn(file);
    if (!stats) {
      writeScript(file, withBlock(EMPTY_HOOK));
      return "none";
    }
    if (hasBlock(script) || (stats.isFile() && isShellScript(script) && isRunnable(place))) {
      writeScript(file, withBlock(script), isRunnable(place) ? stats.mode : 0o755);
      return withoutBlock(script) === EMPTY_HOOK ? "none" : "kept";
    }
    const displaced = join(dirname(file), DISPLACED);
    if (statOf(displaced))
      throw new UserError(`Both ${file} and ${displaced} exist. Remove the one that you do not need.`);
    renameSync(file, displaced);
    writeScript(file, withBlock(WRAPPER));
    return "displaced";
  });
}

/** Leaves things as they were before `addTo`. False when ours was not there. */
export function removeFrom(place: HookLocation): boolean {
  return editing(place, () => {
    const { file } = place;
    const script = scriptIn(file);
    if (!hasBlock(script)) return false;
    const rest = withoutBlock(script);
    const displaced = join(dirname(file), DISPLACED);
    if (rest === WRAPPER && statOf(displaced)) renameSync(displaced, file);
    else if (rest === WRAPPER || rest === EMPTY_HOOK) rmSync(file);
    else writeScript(file, rest, statOf(file)?.mode);
    return true;
  });
}

/** Removes a file if it is just what we wrote. */
export function removeScript(file: string, script: string): void {
  if (withoutBlock(scriptIn(file)) === withoutBlock(script)) rmSync(file);
}

/** Writes a file unless someone has put their own there. */
export function offerScript(file: string, script: string): void {
  if (!statOf(file)) writeScript(file, script);
}

export function editing<T>({ file }: HookLocation, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (error instanceof UserError) throw error;
    throw new UserError(`Cannot use ${file}: ${describeFileError(error)}. Check core.hooksPath.`, { cause: error });
  }
}
