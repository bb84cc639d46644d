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
  const status = statusOf(result);
  const added = newFindings(result).length;
  const inherited = result.findings.length - added;
  if (status === "inherited") return `${count(inherited, "inherited finding")}, none new`;
  const isCompared = result.findings.some((finding) => finding.status !== undefined);
  return [
    status === "passed" && result.kind === "allowed" ? "allowed" : status,
    status === "undecided" && result.severity === "warning" && "as a warning",
    added > 0 && count(added, isCompared ? "new finding" : "finding"),
    inherited > 0 && `${inherited} inherited`,
    status !== "undecided" && result.incomplete !== undefined && "incomplete",
  ]
    .filter(Boolean)
    .join(", ");
}

/** The whole run in a few words, with the status whose symbol is shown beside them. It follows the exit code. */
export function runSummaryOf(report: Report): { status: ResultStatus; label: string } {
  const code = exitCodeOf(report);
  if (code === 1) return { status: "failed", label: "Failed" };
  if (code === 2) return { status: "undecided", label: "Undecided" };
  const statuses = new Set(report.results.map(statusOf));
  if (statuses.has("undecided")) return { status: "undecided", label: "Not blocked, but not all decided" };
  if (statuses.has("warning")) return { status: "warning", label: "Passed with warnings" };
  if (statuses.has("inherited")) return { status: "inherited", label: "No new findings" };
  const isChecked = report.results.some(({ grade, kind }) => grade === "pass" && kind === "must");
  return isChecked ? { status: "passed", label: "Passed" } : { status: "skipped", label: "Nothing checked" };
}
