import { posix } from "node:path";
import type { Snapshot } from "../../core/scope/snapshot.js";
import { inWords } from "../../util/text.js";
import type { Language } from "./edge.js";
import { GO } from "./go/language.js";
import { JAVASCRIPT } from "./javascript/language.js";
import type { LanguageDefinition } from "./language.js";
import { PYTHON } from "./python/language.js";
import { RUST } from "./rust/language.js";
import { UNREAD_LANGUAGES, type UnreadLanguage } from "./unread-languages.js";

/** Every language that exact checks read, in the order in which messages list them. */
export const LANGUAGES = [JAVASCRIPT, PYTHON, RUST, GO] as const;

export function languageById(id: Language): LanguageDefinition {
  const language = LANGUAGES.find((one) => one.id === id);
  if (!language) throw new Error(`The language "${id}" is not in the table of languages`);
  return language;
}

export function nameOfLanguage({ names }: LanguageDefinition): string {
  return inWords(names, "or");
}

/** The names of all the languages, for a sentence. */
export function listLanguages(joiner: "and" | "or"): string {
  return inWords(
    LANGUAGES.flatMap(({ names }) => names),
    joiner,
  );
}

/** The language that a file is read as: by its extension, or by the `#!` line of a script that has none. */
export function languageOf(snapshot: Snapshot, path: string): Language | undefined {
  if (hasExtension(path)) return languageByExtension(path);
  const text = snapshot.text(path) ?? "";
  return LANGUAGES.find(({ shebang }) => shebang?.test(text))?.id;
}

export function languageByExtension(path: string): Language | undefined {
  return LANGUAGES.find(({ extensions }) => extensions.test(path))?.id;
}

/** Whether a file has to be loaded, to be read or to find out that it need not be. */
export function mayBeSource(path: string): boolean {
  return !hasExtension(path) || languageByExtension(path) !== undefined;
}

/** The language of a source file that no reader claims. */
export function unreadLanguageOf(path: string): UnreadLanguage | undefined {
  return languageByExtension(path) ? undefined : UNREAD_LANGUAGES.find(({ extensions }) => extensions.test(path));
}

/** Code that can import, in a language that we have no parser for. */
export function isUnsupportedSource(path: string): boolean {
  return unreadLanguageOf(path) !== undefined;
}

function hasExtension(path: string): boolean {
  return posix.extname(path) !== "";
}
