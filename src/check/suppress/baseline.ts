import validate from "#validators/baseline";
import { compareText } from "../../util/collections.js";
import { MIB } from "../../util/files.js";
import { parseVersioned } from "../../util/parsing/versioned.js";
import type { Fingerprint } from "./fingerprint.js";

/** Kept in the spec's folder. */
export const BASELINE_NAME = "baseline.json";
export const BASELINE_LIMIT = 4 * MIB;

export interface BaselineEntry extends Fingerprint {
  id: string;
}

const FORMAT = {
  validate,
  name: "baseline",
  advice: "Restore it from git, or delete it and run `invariants baseline` again.",
};

export function parseBaseline(text: string, file: string): BaselineEntry[] {
  return parseVersioned<{ findings: BaselineEntry[] }>(text, file, FORMAT).findings;
}

/** One entry a line, in a fixed order, so that diffs and merges stay small. */
export function formatBaseline(entries: readonly BaselineEntry[]): string {
  const rows = entries
    .toSorted((a, b) => compareText(a.id, b.id) || compareText(a.path, b.path) || (a.line ?? 0) - (b.line ?? 0))
    .map(
      ({ id, path, text, target, line, around }) => `\n    ${JSON.stringify({ id, path, text, target, line, around })}`,
    );
  return `{\n  "version": 1,\n  "findings": [${rows.join(",")}${rows.length > 0 ? "\n  " : ""}]\n}\n`;
}
