import { matchGlob } from "../../core/scope/globs.js";
import type { Snapshot } from "../../core/scope/snapshot.js";
import { LANGUAGES, languageByExtension } from "../imports/languages.js";

/** The globs of a path key, with each entry that is the name of a module, such as `shop.web`, followed by its files. */
export function withModulesAsGlobs(entries: readonly string[], snapshot: Snapshot): string[] {
  return entries.flatMap((entry) => {
    const negation = entry.startsWith("!") ? "!" : "";
    const globs = globsOfModule(entry.slice(negation.length), snapshot);
    return [entry, ...globs.map((glob) => negation + glob)];
  });
}

/** Empty unless the entry names a module. One that matches source as it is written is only a glob. */
export function globsOfModule(entry: string, snapshot: Snapshot): string[] {
  if (entry.includes("/") || snapshot.paths.filter(matchGlob(entry)).some(languageByExtension)) return [];
  return LANGUAGES.flatMap((language) => language.globsOfModule?.(entry.trim(), snapshot) ?? []);
}
