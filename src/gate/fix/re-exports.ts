// Moving code to another layer and calling it there can be the fix. Moving it out of the scope while the old file
// hands it on unchanged is not, and neither is importing the forbidden thing through a file that only hands it on.
import type { Edge } from "../../check/imports/edge.js";
import type { ImportGraph } from "../../check/imports/graph.js";
import type { Finding } from "../../core/report/report.js";
import type { PathTest } from "../../core/scope/globs.js";
import { linesOf } from "../../util/decode.js";
import { oneLine } from "../../util/text.js";
import type { ImportChange } from "./removed-names.js";

/** The share of a file's code that must be in another file for the whole to count as moved there. */
const MOVED_SHARE = 0.8;
const RE_EXPORT =
  /^(?:export\s+(?:type\s+)?[*{]|(?:module\.)?exports\b[\w$.]*\s*=\s*(?:\{\s*\.\.\.)?require\(|export\s*=\s*require\(|from\s+\S+\s+import\s+\*|pub(?:\([^)]*\))?\s+use\b)/;
const NO_CODE = /^(?:import\b|from\s+\S+\s+import\b|use\s|package\s|__all__\b|\/\/|\/?\*|#|"""|[\W\s]*$)/;
/** `export { a }`, `export default a`, `export const a = b.c` and Go's `var A = b.A`. */
const RENAMING =
  /^(?:export\s+\{[^}]*\}|export\s+default\s+[\w$.]+|(?:export\s+)?(?:const|var|type)\s+[\w$]+\s*=\s*[A-Za-z_$][\w$.]*);?$/;

/** Each way in which a finding lives on outside its rule's scope, as "file in the scope -> file outside it". */
export function hiddenBehindReExports(
  findings: readonly Finding[],
  isInScope: PathTest,
  change: ImportChange,
): string[] {
  const { after, changed } = change;
  const hidden = after.edgesOf(changed.filter(isInScope)).flatMap((edge) =>
    reachedThroughReExports(edge, after)
      .filter((path) => changed.includes(path) && !isInScope(path))
      .filter((path) => findings.some((finding) => hides(edge, path, finding, change)))
      .map((path) => `${edge.from} -> ${path}`),
  );
  return [...new Set(hidden)];
}

function hides(edge: Edge, outside: string, finding: Finding, { before, after }: ImportChange): boolean {
  const { target, quote } = finding;
  const importsOfTarget = (graph: ImportGraph) => graph.edgesOf([outside]).filter((one) => one.target === target);
  const copies = (graph: ImportGraph) => {
    if (target !== undefined) return importsOfTarget(graph).length;
    return quote ? oneLine(graph.project.snapshot.text(outside) ?? "").split(oneLine(quote)).length - 1 : 0;
  };
  if (copies(after) <= copies(before)) return false;
  if (isReExport(edge, after) || importsOfTarget(after).some((one) => isReExport(one, after))) return true;
  if (edge.from !== finding.path) return false;
  const [old, moved] = [codeOf(before, finding.path), new Set(codeOf(after, outside))];
  return old.length > 0 && old.filter((line) => moved.has(line)).length >= old.length * MOVED_SHARE;
}

function reachedThroughReExports(first: Edge, graph: ImportGraph): string[] {
  const reached = new Set(first.kind === "local" ? first.files : []);
  for (const path of reached) {
    const handedOn = graph.edgesOf([path]).filter((edge) => edge.kind === "local" && isReExport(edge, graph));
    for (const file of handedOn.flatMap(({ files }) => files)) reached.add(file);
  }
  return [...reached];
}

/** Whether the import is written as a re-export, or its file does nothing with what it imports. */
function isReExport({ from, line }: Edge, graph: ImportGraph): boolean {
  const lines = linesOf(graph.project.snapshot.text(from) ?? "").map(oneLine);
  const statement = lines
    .slice(0, line)
    .findLast((text) => /^(?:import|export|from|module|pub|use|const|let|var)/.test(text));
  return RE_EXPORT.test(statement ?? "") || codeOf(graph, from).every((text) => RENAMING.test(text));
}

/** The lines that are neither imports, comments nor punctuation. */
function codeOf({ project }: ImportGraph, path: string): string[] {
  const text = (project.snapshot.text(path) ?? "").replace(
    /\bimport\s*(?:\([^)]*\)|(?:type\s*)?\{[^}]*\}).*/g,
    "import",
  );
  return linesOf(text)
    .map(oneLine)
    .filter((line) => !NO_CODE.test(line));
}
