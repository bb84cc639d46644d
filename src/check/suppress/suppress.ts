import type { Finding, ReportedDoubt, SuppressedFinding } from "../../core/report/report.js";
import type { Snapshot } from "../../core/scope/snapshot.js";
import { groupBy } from "../../util/collections.js";
import { count, listSome } from "../../util/text.js";
import { withDoubts } from "../doubts.js";
import type { Verdict } from "../verdict.js";
import type { BaselineEntry } from "./baseline.js";
import { fingerprinter, pathsOf } from "./fingerprint.js";
import { IGNORE_WORD, type Ignore } from "./ignores.js";
import { matchBaseline } from "./match-baseline.js";
import { addedIgnores } from "./trust.js";

/** What may suppress the findings of one invariant. */
export interface Suppressions {
  snapshot: Snapshot;
  /** An ignore counts only if this has it too. */
  trusted: Snapshot;
  ignores: readonly Ignore[];
  baseline: readonly BaselineEntry[];
}

export type Suppressed = Verdict & { suppressed?: SuppressedFinding[] };

/** Suppresses the findings that an ignore or the baseline covers, and warns about suppressions that are out of date. */
export function suppress(doubted: Verdict, suppressions: Suppressions): Suppressed {
  const verdict = withDoubts(doubted, []);
  if (verdict.grade === "error") return doubted;
  const { ignores, warnings } = validIgnores(suppressions);
  const byPlace = groupBy(ignores, ({ path, covers }) => `${path}:${covers}`);
  const ignoresOf = ({ path, line }: Finding | ReportedDoubt): Ignore[] => byPlace.get(`${path}:${line}`) ?? [];
  const suppressed: SuppressedFinding[] = [];
  const notIgnored = verdict.findings.filter((finding) => {
    const [ignore] = ignoresOf(finding);
    if (ignore) suppressed.push({ ...finding, by: "ignore", reason: ignore.reason });
    return !ignore;
  });
  const matches = matchBaseline(notIgnored.map(fingerprinter(suppressions.snapshot)), suppressions);
  warnings.push(...describeRenames(notIgnored, matches));
  const findings = notIgnored.filter((finding, index) => {
    if (matches[index]) suppressed.push({ ...finding, by: "baseline" });
    return !matches[index];
  });

  // An ignore also settles a doubt about its line. The baseline settles none, since it records only what was found.
  const doubts = (doubted.doubts ?? []).map((doubt) => {
    const [ignore] = ignoresOf(doubt);
    return ignore ? { ...doubt, decisive: false, remedy: `Ignored: ${ignore.reason}` } : doubt;
  });
  const used = new Set([...verdict.findings, ...doubts].flatMap(ignoresOf));
  warnings.unshift(...(verdict.warnings ?? []));

  if (verdict.incomplete === undefined && !doubts.some(({ decisive }) => decisive)) {
    for (const { path, line } of ignores.filter((ignore) => !used.has(ignore))) {
      warnings.push(`${path}:${line}: unused ${IGNORE_WORD}: there is no finding here. Remove it.`);
    }
    const matched = new Set(matches);
    const fixed = suppressions.baseline.filter((entry) => !matched.has(entry));
    if (fixed.length > 0) {
      const places = listSome([...new Set(fixed.map(({ path }) => path))]);
      warnings.push(
        `Fixed: ${count(fixed.length, "baseline entry", "baseline entries")}, in ${places}. Run \`invariants baseline --prune\`.`,
      );
    }
  }

  return withDoubts(regraded({ ...verdict, findings, suppressed, warnings }), doubts);
}

function regraded(kept: Suppressed): Suppressed {
  const { findings, suppressed = [], incomplete } = kept;
  if (findings.length > 0 || suppressed.length === 0) return kept;
  // Suppressing what was found says nothing about what could not be read.
  if (incomplete !== undefined) return { ...kept, grade: "error", rationale: incomplete, incomplete: undefined };
  return {
    ...kept,
    grade: "pass",
    support: [],
    rationale: `No new violations; ${count(suppressed.length, "known one")} suppressed.`,
  };
}

/** A file is recognised only while it resembles its sketch, so its new name is worth recording. */
function describeRenames(findings: readonly Finding[], matches: readonly (BaselineEntry | undefined)[]): string[] {
  const renames = findings.flatMap((finding, index) => {
    const [before, after] = [pathsOf(matches[index] ?? finding), pathsOf(finding)];
    return before.flatMap((path, at) => (path.normalize() === after[at]?.normalize() ? [] : `${path} to ${after[at]}`));
  });
  if (renames.length === 0) return [];
  const renamed = listSome([...new Set(renames)], 3);
  return [`Renamed since the baseline was recorded: ${renamed}. Run \`invariants baseline --prune\` to update it.`];
}

function validIgnores({ ignores, snapshot, trusted }: Suppressions): { ignores: Ignore[]; warnings: string[] } {
  const withReason = ignores.filter(({ reason }) => reason !== "");
  const added = trusted === snapshot ? [] : addedIgnores(withReason, snapshot, trusted);
  const warnings = [
    ...ignores
      .filter(({ reason }) => reason === "")
      .map(
        ({ path, line, id }) =>
          `${path}:${line}: this ignore gives no reason, so it does not count. Write "${IGNORE_WORD} ${id}: why".`,
      ),
    ...added.map(
      ({ path, line }) => `${path}:${line}: this ignore is not in the trusted commit, so it does not count.`,
    ),
  ];
  const untrusted = new Set(added);
  return { ignores: withReason.filter((ignore) => !untrusted.has(ignore)), warnings };
}
