import validate from "#validators/baseline";
import { compareText, isRecord } from "../../util/collections.js";
import { InvalidFileError } from "../../util/errors.js";
import { MIB } from "../../util/files.js";
import { parseJson } from "../../util/parsing/json.js";
import { schemaErrors } from "../../util/validator.js";
import type { Fingerprint } from "./fingerprint.js";

/** Kept in the spec's folder. */
export const BASELINE_NAME = "baseline.json";
export const BASELINE_LIMIT = 4 * MIB;

export interface BaselineEntry extends Fingerprint {
  id: string;
}

const MEND = "Restore it from git, or delete it and run `invariants baseline` again.";

export function parseBaseline(text: string, file: string): BaselineEntry[] {
  const data = parseJson(text, file, MEND);
  const [error] = schemaErrors(validate, data);
  if (!error) return (data as { findings: BaselineEntry[] }).findings;
  const message =
    isRecord(data) && Number(data.version) > 1
      ? "this version of invariant-gate reads only baselines of version 1. Upgrade it."
      : `this is not a baseline: ${error.instancePath || "it"} ${error.message}. ${MEND}`;
  throw new InvalidFileError([{ file, line: null, message }]);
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
