import { count } from "../base/words.js";
import type { Finding, Report, Result } from "./report.js";

/** The findings that count against this change: all but those that the merge base had too. */
export function newFindings(result: Result): Finding[] {
  return result.findings.filter((finding) => finding.status !== "inherited");
}

/** Whether a result makes the run exit with 1. */
export function isBlocking(result: Result): boolean {
  return result.severity === "error" && result.grade === "fail" && newFindings(result).length > 0;
}

/** Whether a result makes the run exit with 2, when nothing blocks. */
export function isUndecided(result: Result): boolean {
  return result.severity === "error" && (result.grade === "error" || result.incomplete !== undefined);
}

export function exitCodeOf({ results }: Pick<Report, "results">): 0 | 1 | 2 {
  if (results.some(isBlocking)) return 1;
  return results.some(isUndecided) ? 2 : 0;
}

/** The `evidence` of a result, for readers of the older report shape. */
export function evidenceOf(findings: readonly Finding[]): string[] {
  return findings.slice(0, 3).map(({ path, note }) => `${path}: ${note}`);
}

export function summarise(results: readonly Result[]): string {
  const graded = (grade: Result["grade"]) => results.filter((result) => result.grade === grade);
  const failed = graded("fail");
  const inherited = failed.filter((result) => newFindings(result).length === 0).length;
  const warned = failed.filter((result) => result.severity === "warning" && newFindings(result).length > 0).length;
  const tallies: [number, string][] = [
    [graded("pass").length, "passed"],
    [failed.length - inherited - warned, "failed"],
    [warned, "failed as a warning"],
    [inherited, "with inherited findings only"],
    [graded("error").length, "undecided"],
    [graded("skipped").length, "skipped"],
  ];
  const shown = tallies.filter(([amount]) => amount > 0).map(([amount, label]) => `${amount} ${label}`);
  const suppressed = results.flatMap((result) => result.suppressed ?? []).length;
  const aside = suppressed > 0 ? `; ${count(suppressed, "finding")} suppressed` : "";
  return `${count(results.length, "invariant")}: ${shown.join(", ")}${aside}.`;
}
