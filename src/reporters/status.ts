import { exitCodeOf, newFindings, type ResultStatus, statusOf } from "../core/report/outcome.js";
import type { Report, Result } from "../core/report/report.js";
import { count } from "../util/text.js";

/** Why the invariant could not be decided, in whole or in part. Null when it was. */
export function undecidedReasonOf({ grade, rationale, incomplete }: Result): string | null {
  if (grade === "error") return rationale;
  return incomplete === undefined ? null : `There may be more findings. ${incomplete}`;
}

/** A key to group by: undecided invariants with the same rationale share one, and any other result has its own. */
export function causeOf(result: Result): unknown {
  return result.grade === "error" && result.findings.length === 0 ? result.rationale : result;
}

/** "failed, 2 new findings, 1 inherited". */
export function describeResultStatus(result: Result): string {
  const standing = statusOf(result);
  const added = newFindings(result).length;
  const inherited = result.findings.length - added;
  if (standing === "inherited") return `${count(inherited, "inherited finding")}, none new`;
  const isCompared = result.findings.some((finding) => finding.status !== undefined);
  return [
    standing === "passed" && result.kind === "allowed" ? "allowed" : standing,
    standing === "undecided" && result.severity === "warning" && "as a warning",
    added > 0 && count(added, isCompared ? "new finding" : "finding"),
    inherited > 0 && `${inherited} inherited`,
    standing !== "undecided" && result.incomplete !== undefined && "incomplete",
  ]
    .filter(Boolean)
    .join(", ");
}

/** The whole run in a few words, with the standing whose mark it takes. It follows the exit code. */
export function runSummaryOf(report: Report): { standing: ResultStatus; words: string } {
  const code = exitCodeOf(report);
  if (code === 1) return { standing: "failed", words: "Failed" };
  if (code === 2) return { standing: "undecided", words: "Undecided" };
  const standings = new Set(report.results.map(statusOf));
  if (standings.has("undecided")) return { standing: "undecided", words: "Not blocked, but not all decided" };
  if (standings.has("warning")) return { standing: "warning", words: "Passed with warnings" };
  if (standings.has("inherited")) return { standing: "inherited", words: "No new findings" };
  const isChecked = report.results.some(({ grade, kind }) => grade === "pass" && kind === "must");
  return isChecked ? { standing: "passed", words: "Passed" } : { standing: "skipped", words: "Nothing checked" };
}
