import type { Edge } from "../../../../src/check/imports/edge.js";
import { ImportGraph } from "../../../../src/check/imports/graph.js";
import { Snapshot } from "../../../../src/core/scope/snapshot.js";
import type { Aliases } from "../../../../src/core/spec/aliases.js";
import { edgesOf, type Texts } from "../support.js";

export const json = JSON.stringify;

export function manifest(...dependencies: string[]): string {
  return json({ dependencies: Object.fromEntries(dependencies.map((name) => [name, "*"])) });
}

/** Each import of one file as it is written: "LINE SPECIFIER", marked if of types alone. */
export function read(code: string, path = "a.ts"): string[] {
  return edgesOf({ [path]: code }, path).map(
    ({ line, specifier, isTypeOnly }) => `${line} ${specifier}${isTypeOnly ? " type" : ""}`,
  );
}

/** Where a name leads from a file: a path, "package NAME", "unresolved PATH", or a doubt with what it is about. */
export function resolve(files: Texts, specifier: string, from = "src/a.ts", aliases?: Aliases): string {
  const snapshot = Snapshot.fromFiles({ ...files, [from]: `import ${json(specifier)}` });
  const { edges, problem } = new ImportGraph(snapshot, undefined, aliases).importsOf(from);
  return problem ?? edges.map(describeEdge).join(", ");
}

export function describeEdge({ kind, target, doubt }: Edge): string {
  if (!doubt) return kind === "local" ? target : `${kind} ${target}`;
  if (doubt.cause === "guessed") return `guessed ${target}`;
  return `unknown ${doubt.cause} ${doubt.subject}${doubt.within ? ` within ${doubt.within}` : ""}`;
}
