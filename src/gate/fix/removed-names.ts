// An import can still find its file, and be broken because the file has lost the name that it asks for. Names are
// compared as words, so one that the file still mentions counts as provided.
import { posix } from "node:path";
import type { Edge } from "../../check/imports/edge.js";
import type { ImportGraph } from "../../check/imports/graph.js";
import { linesOf } from "../../util/decode.js";

/** The imports of the starting commit and of an attempt, and the paths that differ. */
export interface ImportChange {
  before: ImportGraph;
  after: ImportGraph;
  changed: readonly string[];
}

const JS_NAMES = /\b(?:import|export)\s+(?:type\s+)?(?:[\w$]+\s*,\s*)?\{([^}]*)\}\s*from\s*["']([^"']+)["']/g;
const JS_DEFAULT = /\bimport\s+(?!type\s*[{*])(?:type\s+)?[\w$]+(?:\s*,[^"';]*)?\s+from\s*["']([^"']+)["']/g;
const PYTHON_NAMES = /^[ \t]*from\s+[\w.]+\s+import\s+(\([^)]*\)|.+)/gm;
/** A file with one of these can provide a name that it does not spell. */
const PROVIDES_ANY_NAME =
  /\bexport\s+(?:type\s+)?\*|\bimport\s+\*\s*$|\bmodule\.exports\b|\bexport\s*=|\b__getattr__\b|\bpub\b[^;{]*\buse\b[^;]*\*|\binclude!/m;

/** The names that a local import asks for, which its files had and do not mention any more. */
export function removedNames(edge: Edge, { before, after, changed }: ImportChange): string[] {
  const isGo = edge.from.endsWith(".go");
  const [file] = edge.files;
  if (file === undefined || (edge.files.length > 1 && !isGo)) return [];
  const isPart = (path: string) =>
    isGo ? path.endsWith(".go") && posix.dirname(path) === posix.dirname(file) : path === file;
  const edited = changed.filter(isPart);
  if (edited.length === 0) return [];
  const [old, now] = [codeIn(before, edited), codeIn(after, edge.files)];
  if (!isGo && PROVIDES_ANY_NAME.test(now)) return [];
  const wordsIn = (text: string) => new Set(text.match(/[\p{ID_Continue}$]+/gu));
  const [oldWords, words] = [wordsIn(old), wordsIn(now)];
  // `from package import name` also finds a module of that name.
  const isModule = (name: string) =>
    file.endsWith("__init__.py") &&
    [`${name}.py`, `${name}/__init__.py`].some((end) =>
      after.project.snapshot.kindOf(file.replace(/__init__\.py$/, end)),
    );
  const text = after.project.snapshot.text(edge.from) ?? "";
  const names = isGo
    ? goNames(edge, text, now)
    : edge.from.endsWith(".rs")
      ? rustNames(edge, file)
      : [...listedNames(edge, text), ...(importsDefault(edge, text, file, old) ? ["default"] : [])];
  return [...new Set(names)].filter((name) => oldWords.has(name) && !words.has(name) && !isModule(name));
}

function codeIn({ project }: ImportGraph, paths: readonly string[]): string {
  return withoutCommentLines(paths.map((path) => project.snapshot.text(path) ?? "").join("\n"));
}

function withoutCommentLines(text: string): string {
  return text.replace(/^[ \t]*\/\/.*/gm, "");
}

/** JavaScript and Python list the names in the import itself. */
function listedNames({ from, line, specifier }: Edge, text: string): string[] {
  const lineAt = (offset: number) => text.slice(0, offset).split("\n").length;
  const statements = [...text.matchAll(/\.pyi?$/.test(from) ? PYTHON_NAMES : JS_NAMES)].filter(
    (match) =>
      lineAt(match.index) <= line &&
      line <= lineAt(match.index + match[0].length) &&
      (match[2] ?? specifier) === specifier,
  );
  return statements.flatMap(([, list = ""]) =>
    list
      .replace(/(?:#|\/\/).*|\/\*.*?\*\/|[()]/g, "")
      .split(",")
      .flatMap((item) => /^\s*(?:type\s+)?([\p{ID_Continue}$]+)/u.exec(item)?.[1] ?? []),
  );
}

/** A component's file has a default export without saying so. */
function importsDefault({ specifier }: Edge, text: string, file: string, old: string): boolean {
  if (!/\.[cm]?[jt]sx?$/.test(file) || !/\b(?:export|as)\s+default\b/.test(old)) return false;
  return [...withoutCommentLines(text).matchAll(JS_DEFAULT)].some((match) => match[1] === specifier);
}

/** Go writes the package's name, or the one that the import gives it, before each use. */
function goNames({ line }: Edge, text: string, packageCode: string): string[] {
  const given = /(\w+)\s+["`]/.exec((linesOf(text)[line - 1] ?? "").replace(/^\s*import\b/, ""))?.[1];
  const name = given ?? /^package\s+(\w+)/m.exec(packageCode)?.[1];
  const uses = withoutCommentLines(text).matchAll(/(?<![\w.])(\w+)\.(\p{Lu}\p{ID_Continue}*)/gu);
  return [...uses].flatMap(([, owner, member]) => (owner === name && member ? [member] : []));
}

/** The part of a Rust path that follows the file's module. */
function rustNames({ specifier }: Edge, file: string): string[] {
  const parts = specifier.split("::");
  const stem = posix.basename(file, ".rs");
  const module = stem === "mod" ? posix.basename(posix.dirname(file)) : stem;
  const at = parts.indexOf(stem === "lib" || stem === "main" ? "crate" : module);
  return at === -1 ? [] : parts.slice(at + 1, at + 2).filter((part) => part !== "self" && part !== "super");
}
