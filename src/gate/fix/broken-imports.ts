// A rule is satisfied by deleting or emptying the file that breaks it, but the files that import it are not.
import type { Edge } from "../../check/imports/edge.js";
import type { ImportGraph } from "../../check/imports/graph.js";

/** The imports of the starting commit and of an attempt, and the paths that differ. */
export interface ImportChange {
  before: ImportGraph;
  after: ImportGraph;
  changed: readonly string[];
}

const JS_NAMES = /\b(?:import|export)\s+(?:type\s+)?(?:[\w$]+\s*,\s*)?\{([^}]*)\}\s*from\s*["']([^"']+)["']/g;
const PYTHON_NAMES = /^[ \t]*from\s+[\w.]+\s+import\s+(\([^)]*\)|.+)/gm;
/** A file with one of these can provide a name that it does not spell. */
const PROVIDES_ANY_NAME =
  /\bexport\s+(?:type\s+)?\*|\bimport\s+\*\s*$|\bmodule\.exports\b|\bexport\s*=|\b__getattr__\b/m;

/** Every import in the repository, in scope or not, that worked before the attempt or is new, and leads nowhere. */
export function brokenImports(change: ImportChange): string[] {
  const { after } = change;
  return after
    .sourcesAmong(after.project.snapshot.paths)
    .flatMap((path) => after.importsOf(path).edges)
    .flatMap((edge) => {
      const place = `${edge.from}:${edge.line}`;
      if (edge.kind !== "local") return isNewlyMissing(edge, change) ? [`${place} (${edge.specifier})`] : [];
      return removedNames(edge, change).map((name) => `${place} (${name} of ${edge.specifier})`);
    });
}

function isNewlyMissing(edge: Edge, { before, after, changed }: ImportChange): boolean {
  const { from, specifier, kind, doubt } = edge;
  const sameImport = (other: Edge) => other.specifier === specifier;
  const isOld = before.project.snapshot.kindOf(from) !== undefined;
  const old = isOld ? before.importsOf(from).edges.filter(sameImport) : [];
  // In Python and Go, the name of a deleted module reads as the name of an outside package.
  if (old.length > 0) return old.every((one) => one.kind === "local");
  if (kind !== "unresolved" || doubt || specifier.includes("*")) return false;
  // A file that moved may import something that was never in git, such as generated code.
  const gone = changed.filter((path) => !after.project.snapshot.kindOf(path));
  return !before.edgesOf(gone).some((one) => one.kind === "unresolved" && one.target === edge.target);
}

/** The names that an import asks for, which its file had and does not mention any more. */
function removedNames(edge: Edge, { before, after, changed }: ImportChange): string[] {
  const [file] = edge.files;
  if (file === undefined || edge.files.length > 1 || !changed.includes(file)) return [];
  const [old, now] = [before, after].map(({ project }) => project.snapshot.text(file) ?? "");
  if (PROVIDES_ANY_NAME.test(now ?? "")) return [];
  const wordsIn = (text = "") => new Set(text.match(/[\p{ID_Continue}$]+/gu));
  const [oldWords, words] = [wordsIn(old), wordsIn(now)];
  // `from package import name` also finds a module of that name.
  const isModule = (name: string) =>
    file.endsWith("__init__.py") &&
    [`${name}.py`, `${name}/__init__.py`].some((end) =>
      after.project.snapshot.kindOf(file.replace(/__init__\.py$/, end)),
    );
  return importedNames(edge, after.project.snapshot.text(edge.from) ?? "").filter(
    (name) => oldWords.has(name) && !words.has(name) && !isModule(name),
  );
}

/** Only JavaScript and Python spell the names in the import itself. */
function importedNames({ from, line, specifier }: Edge, text: string): string[] {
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
