import validate from "#validators/baseline";
import { compareText } from "../../util/collections.js";
import { MIB } from "../../util/files.js";
import { parseVersioned } from "../../util/parsing/versioned.js";
import { type Fingerprint, pathsOf } from "./fingerprint.js";

/** Kept in the spec's folder. */
export const BASELINE_NAME = "baseline.json";
export const BASELINE_LIMIT = 4 * MIB;

export interface BaselineEntry extends Fingerprint {
  id: string;
  /** The sketches of its file and its target, by path. Those of several versions are separated by spaces. */
  sketches?: Record<string, string>;
  /** Files that resembled a recorded one when it was recorded, and so are not that file renamed. Shared by all entries. */
  lookalikes?: ReadonlySet<string>;
}

const FORMAT = {
  validate,
  name: "baseline",
  advice: "Restore it from git, or delete it and run `invariants baseline` again.",
};

interface StoredBaseline {
  findings: BaselineEntry[];
  sketches?: Record<string, string>;
  lookalikes?: string[];
}

export function parseBaseline(text: string, file: string): BaselineEntry[] {
  const { findings, sketches, lookalikes } = parseVersioned<StoredBaseline>(text, file, FORMAT);
  const byPath = new Map(Object.entries(sketches ?? {}));
  const shared = lookalikes && { lookalikes: new Set(lookalikes) };
  return findings.map((entry) => withSketches({ ...entry, ...shared }, (path) => byPath.get(path)));
}

export function withSketches(entry: BaselineEntry, sketchAt: (path: string) => string | undefined): BaselineEntry {
  const known = pathsOf(entry).flatMap((path) => {
    const sketch = sketchAt(path);
    return sketch ? [[path, sketch]] : [];
  });
  return known.length > 0 ? { ...entry, sketches: Object.fromEntries(known) } : entry;
}

/** One entry or sketch a line, in a fixed order, so that diffs and merges stay small. */
export function formatBaseline(entries: readonly BaselineEntry[], lookalikes: readonly string[] = []): string {
  const findings = entries
    .toSorted((a, b) => compareText(a.id, b.id) || compareText(a.path, b.path) || (a.line ?? 0) - (b.line ?? 0))
    .map(({ id, path, text, target, line, around, digest }) =>
      JSON.stringify({ id, path, text, target, line, around, digest }),
    );
  const sketches = [...new Map(entries.flatMap((entry) => Object.entries(entry.sketches ?? {})))]
    .sort(([a], [b]) => compareText(a, b))
    .map(([path, sketch]) => `${JSON.stringify(path)}: ${JSON.stringify(sketch)}`);
  const indented = (rows: string[]) => (rows.length > 0 ? `\n    ${rows.join(",\n    ")}\n  ` : "");
  const parts = [
    '"version": 1',
    `"findings": [${indented(findings)}]`,
    ...(sketches.length > 0 ? [`"sketches": {${indented(sketches)}}`] : []),
    ...(lookalikes.length > 0 ? [`"lookalikes": [${indented(lookalikes.map((path) => JSON.stringify(path)))}]`] : []),
  ];
  return `{\n  ${parts.join(",\n  ")}\n}\n`;
}
