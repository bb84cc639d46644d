import { posix } from "node:path";
import { memo, once } from "../../util/memo.js";
import { escapeRegExp } from "../../util/text.js";
import type { ImportGraph } from "../imports/graph.js";
import { mayBeSource, unreadLanguageOf } from "../imports/languages.js";
import type { Candidates } from "./candidates.js";
import type { UnknownImport } from "./unknown-imports.js";

/** Whether a file is source that we have no reader for. One with no extension that does not decode may be a script. */
export function isUnreadSource(graph: ImportGraph, path: string): boolean {
  if (unreadLanguageOf(path)) return true;
  // LICENSE, AUTHORS and their like are often in an old encoding, and a file past the size limit is a program.
  if (!mayBeSource(path) || graph.languageOf(path) || !/^[a-z]/.test(posix.basename(path))) return false;
  const content = graph.project.snapshot.read(path);
  return content.kind === "unreadable" && !content.problem.includes("past the limit");
}

export function unreadSourceDoubt(path: string, isInScope: boolean): UnknownImport["doubt"] {
  const extension = posix.extname(path);
  const negation = extension ? `"!**/*${extension}"` : `"!" and the file's path`;
  return {
    cause: "language",
    message: `Exact checks cannot read ${extension ? `${extension} files` : "a file that may be a script"}`,
    remedy: isInScope
      ? `Add ${negation} to the scope, and cover those files with a rule that has no check table.`
      : 'Add them to "exclude" in the spec, and their imports are not followed.',
    path,
  };
}

interface UnreadContext {
  graph: ImportGraph;
  candidates: Candidates;
  isInScope: boolean;
  /** Whether the files that it imports count with all that they lead to. */
  isTransitive: boolean;
}

/** All the imports of a file that cannot be read, as one unknown import. */
export function importsOfUnreadSource(
  path: string,
  { graph, candidates, isInScope, isTransitive }: UnreadContext,
): UnknownImport {
  const { snapshot } = graph.project;
  const known = { from: path, doubt: unreadSourceDoubt(path, isInScope) };
  const language = unreadLanguageOf(path);
  const text = snapshot.text(path);
  if (!language) return { ...known, files: () => snapshot.paths, leadsOnTo: "anything", mayBePackage: () => true };
  const mayImport = text === null || (text.trim() !== "" && (language.needs?.test(text) ?? true));
  const files = once(() => {
    const all = mayImport ? candidates.importableByUnread(language) : [];
    const isNamed = text === null || isTransitive ? undefined : language.namedIn?.(text);
    return isNamed ? all.filter(isNamed) : all;
  });
  return {
    ...known,
    files,
    leadsOnTo: mayImport ? "unread" : "nothing",
    isEntryOnly: language.isEntryOnly,
    mayBePackage: (entry) => (mayImport || language.needs === undefined) && mayNamePackage(text, entry),
  };
}

/** Whether code in any language could use a package: it has the name where it imports, or as a qualifier. */
export function mayNamePackage(text: string | null, entry: string): boolean {
  return text === null || usesOf(entry).test(text);
}

const usesOf = memo((entry: string) => {
  const start = entry.trim().replace(/[*{].*|\/(\.\.\.)?$/, "");
  const name = escapeRegExp(start).replace(/[-_]/g, "[-_]?");
  const whole = `(?<![\\w-])${name}${start === entry.trim() ? "(?![\\w-])" : ""}`;
  const keyword = "\\b(c?import|using|require\\w*|include|use|open|alias|from|src)\\b";
  if (name === "") return new RegExp(keyword);
  // Ruby and Elixir write a package as a constant, with no import at all.
  return new RegExp(`${keyword}.{0,200}${whole}|${whole}(\\.|::|\\\\)[a-z]`, "i");
});
