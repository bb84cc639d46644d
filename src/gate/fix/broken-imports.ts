// A rule is satisfied by deleting or emptying the file that breaks it, but the files that import it are not.
import type { Edge } from "../../check/imports/edge.js";
import { type ImportChange, removedNames } from "./removed-names.js";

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
