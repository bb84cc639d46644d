// What planting needs to know of a language. Names are worked out from the files, the manifests and the imports as they
// are written, and not by asking the resolver: a name that it had chosen itself, it would always resolve.
import type { Edge } from "../../../../check/imports/edge.js";
import type { SourceTree } from "../../../../check/imports/source-tree.js";
import type { Edits } from "../../../overlay.js";

/** A file to plant in. */
export interface Host {
  path: string;
  text: string;
  /** The lines, from 1, on which it has an import outside test code. */
  importLines: readonly number[];
}

/** One way to import something. */
export interface Spelling {
  /** Tells the ways apart, such as "a relative path". One violation is planted for each. */
  style: string;
  statement: string;
  /** Other files that have to change with it, such as a manifest. */
  edits?: Edits;
}

/** Writes imports as one project does. */
export interface ImportWriter {
  /** Empty if the one file cannot import the other. */
  ofFile(host: Host, target: string): Spelling[];
  /** Undefined if no package can have this name. */
  ofPackage(host: Host, name: string): string | undefined;
}

export interface PlantingLanguage {
  /** `imports` are all of the repository's in this language. */
  createWriter(tree: SourceTree, imports: readonly Edge[]): ImportWriter;
  /** The new text. Undefined if the file has no place for it. */
  addImport(host: Host, statement: string): string | undefined;
  addCode(host: Host, code: string): string | undefined;
  /** Code with an `@` where a pattern may stand. The first in which it has valid syntax is used. */
  contexts: string[];
  /** A file with nothing in it yet, in or below this folder, for when the repository has none that would do. */
  newFile?(folder: string, like: string): { path: string; text: string };
  /** Files in which an import is unusual or means something else, and that are used last. */
  unusualHosts?: RegExp;
  /** Files that the language imports besides its own source. */
  assets?: RegExp;
  /** Where kinds of file are read in different ways: the name of this one's kind. Each kind gets its own violations. */
  kindOf?(path: string): string | undefined;
  /** The names of the files that decide what an import means, in the folders above it. */
  layoutFiles: string[];
}

export function append(text: string, code: string): string {
  return `${text}${text === "" || text.endsWith("\n") ? "" : "\n"}${code}\n`;
}

/** Puts a statement above the first import whose line, and the line above it, pass the test. */
export function aboveImport(
  { text, importLines }: Host,
  statement: string,
  test: (line: string, above: string) => boolean,
): string | undefined {
  const lines = text.split("\n");
  const at = importLines.find((line) => test(lines[line - 1] ?? "", lines[line - 2] ?? ""));
  if (at === undefined) return undefined;
  return lines.toSpliced(at - 1, 0, `${/^\s*/.exec(lines[at - 1] ?? "")?.[0]}${statement}`).join("\n");
}
