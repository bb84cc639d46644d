// The wording that the text and Markdown formats share.

import { isCommitId } from "../../../adapters/forges/json.js";
import { FORGES } from "../../../adapters/forges/table.js";
import { groupBy } from "../../../util/collections.js";
import { shortId } from "../../../util/git/short-id.js";
import { count, listSome } from "../../../util/text.js";
import type { AuditReport, AuditStatus, CommitRow, PullRow } from "../report.js";

export interface AuditLine {
  status: AuditStatus;
  /** #7, or a short commit id. */
  name: string;
  title: string;
  reason: string;
  url: string;
}

export function auditLinesOf(report: AuditReport): AuditLine[] {
  const pulls = report.pulls.map((pull) => ({
    ...pull,
    name: `${FORGES[report.forge].pullPrefix}${pull.number}`,
    reason: [pull.reason, gradesOf(pull), pull.passed ? "" : `landed as ${shortId(pull.commit)}`]
      .filter(Boolean)
      .join("; "),
  }));
  const commits = (status: AuditStatus, rows: readonly CommitRow[], label = "") =>
    rows.map(({ sha, subject, reason, url }) => ({
      status,
      name: shortId(sha),
      title: subject,
      reason: label + reason,
      url,
    }));
  const waived = report.waivers.filter(({ sha }) => !report.pulls.some(({ commit }) => commit === sha));
  return [
    ...commits("exempt", report.exempt, "exempt: "),
    ...pulls,
    ...commits("waived", waived, "waived: "),
    ...commits("blocked", report.direct_pushes),
    ...commits("unknown", report.unknown_commits),
  ];
}

function gradesOf({ grades }: PullRow): string {
  const groups = [...groupBy(Object.entries(grades ?? {}), ([, grade]) => grade)].map(([grade, entries]) =>
    grade === "pass" ? `${entries.length} pass` : `${grade} ${listSome(entries.map(([id]) => id))}`,
  );
  return groups.length > 0 ? `invariants: ${groups.join(", ")}` : "";
}

export function describeRange({ from, to, commit, commits, errors }: AuditReport): string {
  const name = (ref: string) => (isCommitId(ref) ? shortId(ref) : ref);
  const end = to === commit ? name(to) : `${to} (${shortId(commit)})`;
  // If a request failed before the range was known, only its end can be shown.
  if (commits === 0 && errors.length > 0) return `up to ${end}`;
  return `${from === null ? "all history up" : name(from)} to ${end}, ${count(commits, "commit")}`;
}

export function describeAuditOutcome(report: AuditReport): string {
  const pulls = (status: AuditStatus) => report.pulls.filter((pull) => pull.status === status).length;
  const unknown = pulls("unknown") + report.unknown_commits.length + report.errors.length;
  const exempt = pulls("exempt") + report.exempt.length;
  const counts = [
    `${pulls("approved")} of ${count(report.pulls.length, "pull request")} approved`,
    count(report.direct_pushes.length, "direct push", "direct pushes"),
    report.waivers.length > 0 && `${report.waivers.length} waived`,
    exempt > 0 && `${exempt} exempt`,
    unknown > 0 && `${unknown} unknown`,
    report.report && `invariants ${{ pass: "passed", fail: "not passed", unknown: "undecided" }[report.report.status]}`,
  ];
  const verdict = { pass: "PASS", fail: "FAIL", unknown: "FAIL (the audit is incomplete)" }[report.outcome];
  return `${verdict}: ${counts.filter(Boolean).join(", ")}.`;
}
