// The audit's decision: a pure function of what git and the forge said.

import { POLICY_PATH } from "../../core/policy/policy.js";
import { uniqueBy } from "../../util/collections.js";
import type { InspectedChange } from "./change.js";
import { type ChangeDecision, decideChange, describeChange, passes } from "./decide-change.js";
import { type PolicyFacts, resolveEffectivePolicy } from "./effective-policy.js";
import type { ReleaseRange } from "./range.js";
import type { AuditReport, AuditRows, CommitRow, PullRow } from "./report.js";

export interface AuditFacts extends PolicyFacts {
  /** The release's own span, then those of the earlier releases that are audited again. */
  spans: readonly [ReleaseRange, ...ReleaseRange[]];
  /** Edits of the policy, however old. `changes` are those in the spans. */
  edits: readonly InspectedChange[];
  commitUrl(commit: string): string;
}

export interface Decision extends AuditRows, Pick<AuditReport, "from" | "commits" | "errors" | "notes"> {
  /** How many spans the range has grown to. */
  spans: number;
}

interface Judged extends ChangeDecision {
  change: InspectedChange;
  /** The index of its span. */
  span: number;
}

export function decide(facts: AuditFacts): Decision {
  const { graph, spans } = facts;
  const inForce = resolveEffectivePolicy({ ...facts, changes: [...facts.changes, ...facts.edits] });
  const { waivers } = inForce.after(graph.tip);

  const judged = facts.changes.map((change): Judged => {
    const span = spans.findIndex(({ commits }) => commits.has(change.commit));
    return { ...decideChange(change, inForce.after(change.onto[0]), waivers), change, span };
  });
  // The change that adopted the policy was released before there was a gate to hold it to.
  const counted = judged.filter(({ change, span }) => span === 0 || !change.isAdoption);
  const last = counted.reduce((most, row) => (passes(row) ? most : Math.max(most, row.span)), 0);
  const shown = counted.filter(({ span }) => span <= last);
  const range = spans.slice(0, last + 1);

  const commitRow = ({ change: { commit }, reason, waiver }: Judged): CommitRow => ({
    sha: commit,
    subject: graph.get(commit).subject,
    reason: waiver?.reason ?? reason,
    url: facts.commitUrl(commit),
  });
  const commitsIn = (status: ChangeDecision["status"]) =>
    shown.filter((row) => row.status === status && !row.change.claim).map(commitRow);
  const refused = [...inForce.refused].map(([change, { status, reason }]) => ({
    status,
    text: `The edit of ${POLICY_PATH} in ${describeChange(change)} is not in force: ${reason}`,
  }));
  const unclean = range
    .slice(0, -1)
    .flatMap(({ from }, index) =>
      shown.some((row) => row.span === index + 1 && !passes(row)) && from ? [from.name] : [],
    );
  return {
    spans: range.length,
    from: range.at(-1)?.from?.name ?? null,
    commits: new Set(range.flatMap(({ commits }) => [...commits])).size,
    pulls: shown.flatMap(pullRow),
    direct_pushes: commitsIn("blocked"),
    unknown_commits: commitsIn("unknown"),
    // A waiver that clears an earlier release is shown too, since this release rests on it.
    waivers: uniqueBy(counted.filter(({ waiver }) => waiver).map(commitRow), ({ sha }) => sha),
    exempt: commitsIn("exempt"),
    errors: refused.flatMap(({ status, text }) => (status === "unknown" ? [text] : [])),
    notes: [
      ...unclean.map((name) => `The range reaches back past ${name}, since that release is not known to be clean.`),
      ...refused.flatMap(({ status, text }) => (status === "unknown" ? [] : [`${text}.`])),
    ],
  };
}

function pullRow(judged: Judged): PullRow[] {
  const { change, status, reason, isInferred = false, grades } = judged;
  if (!change.claim) return [];
  const { number, title, url } = change.claim.pull;
  const row = { number, title, passed: passes(judged), reason, status, url, commit: change.commit };
  return [{ ...row, commits: change.commits.length, inferred: isInferred, ...(grades && { grades }) }];
}

/** Whatever is unknown comes first: with it known, what now looks blocked might not be. */
export function auditOutcomeOf(found: AuditRows & Pick<AuditReport, "errors" | "report">): AuditReport["outcome"] {
  const hasPull = (wanted: PullRow["status"]) => found.pulls.some(({ status }) => status === wanted);
  if (found.errors.length + found.unknown_commits.length > 0 || hasPull("unknown")) return "unknown";
  if (found.direct_pushes.length > 0 || hasPull("blocked")) return "fail";
  return found.report?.status ?? "pass";
}
