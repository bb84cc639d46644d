// The audit's decision, as a pure function of the facts from git and the forge.

import { POLICY_PATH } from "../../core/policy/policy.js";
import { uniqueBy } from "../../util/collections.js";
import type { InspectedChange } from "./change.js";
import { decideBrought, resolvePolicyOnOtherBranches } from "./decide-brought.js";
import { type ChangeDecision, decideChange, describeChange, passes } from "./decide-change.js";
import { type PolicyFacts, resolveEffectivePolicy } from "./effective-policy.js";
import type { ReleaseRange } from "./range.js";
import type { AuditReport, AuditRows, CommitRow, PullRow } from "./report.js";

export interface AuditFacts extends PolicyFacts {
  /** The release's own range, then the ranges of the earlier releases that are audited again. */
  ranges: readonly [ReleaseRange, ...ReleaseRange[]];
  /** All edits of the policy, however old. `changes` holds only what is in the ranges. */
  edits: readonly InspectedChange[];
  commitUrl(commit: string): string;
}

export interface Decision extends AuditRows, Pick<AuditReport, "from" | "commits" | "errors" | "notes"> {
  /** How many releases the report covers, counting the earlier ones that it had to include. */
  rangeCount: number;
}

interface DecidedChange extends ChangeDecision {
  change: InspectedChange;
  /** The index of the range that holds it. */
  rangeIndex: number;
}

export function decide(facts: AuditFacts): Decision {
  const { graph, ranges } = facts;
  const allChanges = { ...facts, changes: [...facts.changes, ...facts.edits] };
  const [effective, onOtherBranches] = [resolveEffectivePolicy(allChanges), resolvePolicyOnOtherBranches(allChanges)];
  const { waivers, baseline = "" } = effective.after(graph.tip);
  const rangeIndexOf = (commit: string) => ranges.findIndex(({ commits }) => commits.has(commit));
  const isOld = (commit: string) =>
    graph.reaches(baseline, commit) || (graph.reaches(graph.tip, commit) && rangeIndexOf(commit) < 0);

  const all = facts.changes.flatMap((change): DecidedChange[] => {
    const policy = effective.after(change.onto[0]);
    const rangeIndex = rangeIndexOf(change.commit);
    const brought = decideBrought(change, policy, onOtherBranches, { waivers, isOld });
    return [
      ...brought.map((row) => ({ ...row, rangeIndex: Math.max(rangeIndex, rangeIndexOf(row.change.commit)) })),
      { ...decideChange(change, policy, waivers), change, rangeIndex },
    ];
  });
  const decided = uniqueBy(all, ({ change }) => `${change.commit} ${change.attribution?.pull.number}`);
  // In an earlier release, the change that adopted the policy does not count, since no gate applied to it yet.
  const counted = decided.filter(({ change, rangeIndex }) => rangeIndex === 0 || !change.isAdoption);
  const lastRangeIndex = counted.reduce((most, row) => (passes(row) ? most : Math.max(most, row.rangeIndex)), 0);
  const shown = counted.filter(({ rangeIndex }) => rangeIndex <= lastRangeIndex);
  const reportedRanges = ranges.slice(0, lastRangeIndex + 1);

  const commitRow = ({ change: { commit }, reason, waiver }: DecidedChange): CommitRow => ({
    sha: commit,
    subject: graph.get(commit).subject,
    reason: waiver?.reason ?? reason,
    url: facts.commitUrl(commit),
  });
  const commitsIn = (status: ChangeDecision["status"]) =>
    shown.filter((row) => row.status === status && !row.change.attribution).map(commitRow);
  const rejectedEdits = [...effective.rejectedEdits].map(([change, { status, reason }]) => ({
    status,
    text: `The edit of ${POLICY_PATH} in ${describeChange(change)} is not in force: ${reason}`,
  }));
  const uncleanReleases = reportedRanges
    .slice(0, -1)
    .flatMap(({ from }, index) =>
      shown.some((row) => row.rangeIndex === index + 1 && !passes(row)) && from ? [from.name] : [],
    );
  return {
    rangeCount: reportedRanges.length,
    from: reportedRanges.at(-1)?.from?.name ?? null,
    commits: new Set(reportedRanges.flatMap(({ commits }) => [...commits])).size,
    pulls: shown.flatMap(pullRow),
    direct_pushes: commitsIn("blocked"),
    unknown_commits: commitsIn("unknown"),
    // A waiver for an earlier release is shown too, because this release passes only with it.
    waivers: uniqueBy(counted.filter(({ waiver }) => waiver).map(commitRow), ({ sha }) => sha),
    exempt: commitsIn("exempt"),
    errors: rejectedEdits.flatMap(({ status, text }) => (status === "unknown" ? [text] : [])),
    notes: [
      ...uncleanReleases.map(
        (name) => `The range reaches back past ${name}, since that release is not known to be clean.`,
      ),
      ...rejectedEdits.flatMap(({ status, text }) => (status === "unknown" ? [] : [`${text}.`])),
    ],
  };
}

function pullRow(decided: DecidedChange): PullRow[] {
  const { change, status, reason, isInferred = false, grades } = decided;
  if (!change.attribution) return [];
  const { number, title, url } = change.attribution.pull;
  const row = { number, title, passed: passes(decided), reason, status, url, commit: change.commit };
  return [{ ...row, commits: change.commits.length, inferred: isInferred, ...(grades && { grades }) }];
}

/** "unknown" outranks "fail", because the missing facts might clear a change that looks blocked. */
export function auditOutcomeOf(found: AuditRows & Pick<AuditReport, "errors" | "report">): AuditReport["outcome"] {
  const hasPull = (wanted: PullRow["status"]) => found.pulls.some(({ status }) => status === wanted);
  if (found.errors.length + found.unknown_commits.length > 0 || hasPull("unknown")) return "unknown";
  if (found.direct_pushes.length > 0 || hasPull("blocked")) return "fail";
  return found.report?.status ?? "pass";
}
