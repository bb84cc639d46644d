import { evidenceOf } from "../core/report/outcome.js";
import type { Finding, ReportedDoubt, Result, SkipReason } from "../core/report/report.js";
import type { Invariant } from "../core/spec/spec.js";
import { memo } from "../util/memo.js";
import type { Suppressed } from "./suppress/suppress.js";

const SKIPS: Record<SkipReason, string> = {
  "not-selected": "Not named by --only.",
  "exact-only": "It needs a model, and --exact-only was given.",
  unchanged: "Nothing that it depends on has changed.",
  "other-shard": "Another shard checks it.",
  deleted: "The checked commit has neither this rule nor the files that it is about.",
};

export function skippedResult(invariant: Invariant, because: SkipReason): Result {
  const verdict = { grade: "skipped", decided_by: null, cached: false, rationale: SKIPS[because] } as const;
  return { ...headOf(invariant), ...verdict, evidence: [], findings: [], skipped_because: because };
}

export function resultOf(invariant: Invariant, verdict: Suppressed, moreWarnings: readonly string[]): Result {
  const { grade, rationale, findings, incomplete, suppressed = [], not_sent = [], read, votes, confirmation } = verdict;
  const warnings = [...moreWarnings, ...(verdict.warnings ?? [])];
  return {
    ...headOf(invariant),
    grade,
    decided_by: grade === "error" ? null : deciderOf(invariant),
    cached: verdict.cached ?? false,
    rationale,
    evidence: evidenceOf(grade === "fail" ? findings : (verdict.support ?? [])),
    findings,
    ...(incomplete !== undefined && { incomplete }),
    ...(suppressed.length > 0 && { suppressed }),
    ...(warnings.length > 0 && { warnings }),
    ...(verdict.doubts && { doubts: verdict.doubts }),
    ...(not_sent.length > 0 && { not_sent }),
    ...(read && { read }),
    ...(votes && { votes }),
    ...(confirmation && { confirmation }),
  };
}

export function deciderOf({ kind, check }: Invariant): NonNullable<Result["decided_by"]> {
  if (kind === "allowed") return "permission";
  return check ? "exact" : "model";
}

function headOf({ id, kind, severity, area, statement }: Invariant) {
  return { id, kind, severity, ...(area && { area }), statement };
}

/** A key can reach a result through a quoted line, or through a model's note about such a line. */
export function withoutKeys(result: Result, hide: (text: string) => string): Result {
  // Every finding on a long line has the same quote.
  const hideOnce = memo(hide);
  const inFinding = <T extends Finding>(finding: T): T => ({
    ...finding,
    quote: finding.quote && hideOnce(finding.quote),
    note: hideOnce(finding.note),
    ...(finding.target && { target: hideOnce(finding.target) }),
  });
  const inDoubt = ({ message, remedy, specifier, ...rest }: ReportedDoubt): ReportedDoubt => ({
    ...rest,
    message: hideOnce(message),
    ...(remedy && { remedy: hideOnce(remedy) }),
    ...(specifier && { specifier: hideOnce(specifier) }),
  });
  const { rationale, evidence, findings, incomplete, suppressed, warnings, doubts } = result;
  return {
    ...result,
    rationale: hide(rationale),
    evidence: evidence.map(hide),
    findings: findings.map(inFinding),
    ...(incomplete && { incomplete: hide(incomplete) }),
    ...(suppressed && { suppressed: suppressed.map(inFinding) }),
    ...(warnings && { warnings: warnings.map(hide) }),
    ...(doubts && { doubts: doubts.map(inDoubt) }),
  };
}
