import type { Result } from "../core/report/report.js";
import { UserError } from "../util/errors.js";
import { writeAtomically } from "../util/files.js";
import { memo } from "../util/memo.js";
import { formatBytes } from "../util/text.js";
import { type CheckRun, checkProject } from "./check.js";
import type { CheckOptions } from "./options.js";
import { openProject } from "./project.js";
import { BASELINE_LIMIT, type BaselineEntry, formatBaseline, withSketches } from "./suppress/baseline.js";
import { fingerprinter, withoutSecrets } from "./suppress/fingerprint.js";
import { findLookalikes } from "./suppress/renames.js";
import { sketchAt } from "./suppress/sketch.js";

export interface BaselineOptions extends CheckOptions {
  /** Only drop the entries that are fixed, and update those that were renamed or reformatted. Add none. */
  prune?: boolean;
}

export interface BaselineRun extends CheckRun {
  file: string;
  added: number;
  removed: number;
  /** Entries that stay, under a new path or with their line reformatted. */
  updated: number;
  total: number;
  /** Invariants whose entries were left as they were, because their findings are not all known. */
  undecided: Result[];
}

/** Records the current findings beside the spec, so that only new ones fail. */
export async function recordBaseline(options: BaselineOptions): Promise<BaselineRun> {
  const project = await openProject(options);
  const checked = await checkProject(project, options);
  const fingerprintOf = fingerprinter(project.snapshot);
  const mayHaveMore = (result: Result) => result.grade === "error" || result.incomplete !== undefined;

  const sketches = memo((path: string) => sketchAt(project.snapshot, path));
  const keyOf = ({ id, path, text, target }: BaselineEntry) => JSON.stringify([id, path, withoutSecrets(text), target]);
  const recorded = new Set(project.baseline.map(keyOf));

  let added = 0;
  let updated = 0;
  const entries = checked.report.results.flatMap((result): BaselineEntry[] => {
    if (result.grade === "skipped" || mayHaveMore(result)) return project.baseline.filter(({ id }) => id === result.id);
    const known = (result.suppressed ?? []).filter(({ by }) => by === "baseline");
    const fresh = options.prune ? [] : result.findings;
    added += fresh.length;
    const own = [...known, ...fresh].map((finding) => ({ id: result.id, ...fingerprintOf(finding) }));
    updated += own.slice(0, known.length).filter((entry) => !recorded.has(keyOf(entry))).length;
    return own.map((entry) => withSketches(entry, sketches));
  });
  const removed = project.baseline.length + added - entries.length;

  const { file, name } = project.files.baseline;
  const stored = entries.map((entry) => ({ ...entry, text: withoutSecrets(entry.text) }));
  const whole = formatBaseline(stored, findLookalikes(entries, project.snapshot));
  // The entries matter more than following renames does.
  const text =
    Buffer.byteLength(whole) > BASELINE_LIMIT
      ? formatBaseline(stored.map((entry) => ({ ...entry, sketches: undefined })))
      : whole;
  if (Buffer.byteLength(text) > BASELINE_LIMIT) {
    throw new UserError(
      `${name} would be ${formatBytes(Buffer.byteLength(text))}, past its limit of 4 MiB. Narrow the scopes, or record fewer invariants with --only.`,
    );
  }
  if (added + removed + updated > 0) writeAtomically(file, text);
  return {
    ...checked,
    file: name,
    added,
    removed,
    updated,
    total: entries.length,
    undecided: checked.report.results.filter(mayHaveMore),
  };
}
