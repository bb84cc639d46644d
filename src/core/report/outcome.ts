import { count } from "../../util/text.js";
import type { Finding, Report, Result } from "./report.js";

/** The findings that count against this change: those that are not inherited from the merge base. */
export function newFindings(result: Result): Finding[] {
  return result.findings.filter((finding) => finding.status !== "inherited");
}

/** A result's grade, severity and findings combined into the one word that reports show. */
export type ResultStatus = "passed" | "failed" | "warning" | "inherited" | "undecided" | "skipped";

export function statusOf(result: Result): ResultStatus {
  const { grade, severity, incomplete } = result;
  if (grade === "skipped") return "skipped";
  if (grade === "fail" && newFindings(result).length > 0) return severity === "error" ? "failed" : "warning";
  if (grade === "error" || incomplete !== undefined) return "undecided";
  return grade === "pass" ? "passed" : "inherited";
}

/** Whether a result makes the run exit with 1. */
export function isBlocking(result: Result): boolean {
  return statusOf(result) === "failed";
}

/** Whether a result makes the run exit with 2, when nothing blocks. */
export function isUndecided(result: Result): boolean {
  return result.severity === "error" && (result.grade === "error" || result.incomplete !== undefined);
}

export function exitCodeOf({ results }: Pick<Report, "results">): 0 | 1 | 2 {
  if (results.some(isBlocking)) return 1;
  return results.some(isUndecided) ? 2 : 0;
}

/** The `evidence` of a result, for programs that read it instead of `findings`. */
export function evidenceOf(findings: readonly Finding[]): string[] {
  return findings.slice(0, 3).map(({ path, note }) => `${path}: ${note}`);
}

const STATUS_LABELS: Record<ResultStatus, string> = {
  passed: "passed",
  failed: "failed",
  warning: "failed as a warning",
  inherited: "with inherited findings only",
  undecided: "undecided",
  skipped: "skipped",
};

export function summarise(results: readonly Result[]): string {
  const shown = Object.entries(STATUS_LABELS).flatMap(([status, label]) => {
    const amount = results.filter((result) => statusOf(result) === status).length;
    return amount > 0 ? [`${amount} ${label}`] : [];
  });
  const suppressed = results.flatMap((result) => result.suppressed ?? []).length;
  const note = suppressed > 0 ? `; ${count(suppressed, "finding")} suppressed` : "";
  return `${count(results.length, "invariant")}: ${shown.join(", ")}${note}.`;
}
