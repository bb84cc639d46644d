import type { Edge } from "../../../src/check/imports/edge.js";
import { ImportGraph } from "../../../src/check/imports/graph.js";
import { Snapshot } from "../../../src/core/scope/snapshot.js";

export type Texts = Record<string, string>;

export function importsOf(files: Texts, path: string) {
  return new ImportGraph(Snapshot.fromFiles(files)).importsOf(path);
}

export function edgesOf(files: Texts, path: string): Edge[] {
  const { edges, problem } = importsOf(files, path);
  if (problem) throw new Error(`${path} ${problem}`);
  return edges;
}

/** Where a file's imports lead: a path, "package NAME" or "unresolved PATH", marked if of types or tests alone. */
export function targetsOf(files: Texts, path: string): string[] {
  return edgesOf(files, path).map(({ kind, target, isTypeOnly, isTest }) =>
    [kind !== "local" && kind, target, isTypeOnly && "(type)", isTest && "(test)"].filter(Boolean).join(" "),
  );
}

export function emptyFiles(...paths: string[]): Texts {
  return Object.fromEntries(paths.map((path) => [path, ""]));
}
