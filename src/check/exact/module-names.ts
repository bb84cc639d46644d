import { matchGlob } from "../../core/scope/globs.js";
import type { Snapshot } from "../../core/scope/snapshot.js";
import { LANGUAGES } from "../imports/languages.js";

/** The globs of a path key, with each entry that is the name of a module, such as `shop.web`, replaced by its files. */
export function withModulesAsGlobs(entries: readonly string[], snapshot: Snapshot): string[] {
  return entries.flatMap((entry) => {
    const negation = entry.startsWith("!") ? "!" : "";
    const globs = globsOfModule(entry.slice(negation.length), snapshot);
    return globs.length > 0 ? globs.map((glob) => negation + glob) : [entry];
  });
}

/** Empty unless the entry names a module. One that matches a file as it is written is a glob. */
export function globsOfModule(entry: string, snapshot: Snapshot): string[] {
  if (entry.includes("/") || snapshot.paths.some(matchGlob(entry))) return [];
  return LANGUAGES.flatMap((language) => language.globsOfModule?.(entry.trim(), snapshot) ?? []);
}
