import { decideApproval, shortId } from "../../adapters/forges/approval.js";
import { matchesRef, type Policy, type Waiver } from "../../core/policy/policy.js";
import type { Grade } from "../../core/report/report.js";
import type { Change, InspectedChange } from "./change.js";
import type { AuditStatus } from "./report.js";

export interface ChangeDecision {
  status: AuditStatus;
  reason: string;
  isInferred?: boolean;
  grades?: Record<string, Grade>;
  waiver?: Waiver;
}

export function passes({ status }: ChangeDecision): boolean {
  return status !== "blocked" && status !== "unknown";
}

/** Judges one change by the policy that was in force before it. `waivers` are those in force at the release. */
export function decideChange(change: InspectedChange, policy: Policy, waivers: readonly Waiver[]): ChangeDecision {
  const judged = judgeReview(change, policy);
  if (passes(judged)) return judged;
  if (change.isExempt) return { status: "exempt", reason: "adds the gate policy, and touches only invariants/" };
  // Naming the head vouches for the head, and so not for whatever else landed with it.
  const { claim } = change;
  const names = [change.commit, ...(claim?.isTraced && claim.mismatch === null ? [claim.head] : [])];
  const waiver = waivers.find(({ commit }) => names.includes(commit));
  return waiver ? { status: "waived", reason: `waived: ${waiver.reason}`, waiver } : judged;
}

function judgeReview(change: InspectedChange, policy: Policy): ChangeDecision {
  const { claim, doubt, changesRules } = change;
  if (!claim && doubt !== null) return { status: "unknown", reason: doubt };
  const merged = claim?.pull ?? change.elsewhere;
  if (merged && !matchesRef(policy.branches, merged.base)) {
    const reason = `#${merged.number} merged it into ${merged.base}, but the policy covers ${policy.branches.join(", ")}`;
    return { status: "blocked", reason };
  }
  if (!claim) return { status: "blocked", reason: "unreviewed direct push: no merged pull request accounts for it" };
  const { pull, head, reviews, mismatch } = claim;
  if (reviews === null || head === null) return { status: "unknown", reason: doubt ?? "the forge did not answer" };

  const approval = decideApproval({ ...pull, head }, reviews, policy, { changesRules });
  const grades = approval.reviewerStatuses.find(({ record }) => record?.head === head)?.record?.grades;
  const problems = [approval.outcome === "blocked" && approval.reason, mismatch].filter(Boolean);
  if (problems.length > 0) return { status: "blocked", reason: problems.join("; "), grades };
  if (doubt !== null) return { status: "unknown", reason: doubt, grades };
  const status = approval.outcome === "approved" ? "approved" : "unknown";
  return { status, reason: approval.reason, isInferred: approval.isInferred, grades };
}

export function describeChange({ claim, commit }: Change): string {
  return claim ? `#${claim.pull.number}` : shortId(commit);
}
