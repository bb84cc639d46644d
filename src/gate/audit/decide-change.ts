import { decideApproval } from "../../adapters/forges/approval.js";
import { parseRecord } from "../../adapters/forges/record.js";
import { matchesRef, type Policy, type Waiver } from "../../core/policy/policy.js";
import type { Grade } from "../../core/report/report.js";
import { matchGlobs } from "../../core/scope/globs.js";
import { shortId } from "../../util/git/short-id.js";
import { listSome } from "../../util/text.js";
import type { Change, InspectedChange } from "./change.js";
import { handoverReason } from "./handover.js";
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

/** Decides one change by the policy that was in force before it. `waivers` are those in force at the release. */
export function decideChange(change: InspectedChange, policy: Policy, waivers: readonly Waiver[]): ChangeDecision {
  const decision = decideByReviews(change, policy, waivers);
  if (passes(decision)) return decision;
  const exemption = exemptionOf(change, policy);
  if (exemption !== null) return { status: "exempt", reason: exemption };
  // A waiver may name the head instead of the landed commit, but only if nothing else landed with the head.
  const { attribution } = change;
  const waivableCommits = [
    change.commit,
    change.broughtFrom?.by,
    ...(attribution?.isTraced && attribution.mismatch === null ? [attribution.head] : []),
  ];
  const waiver = waivers.find(({ commit }) => waivableCommits.includes(commit));
  return waiver ? { status: "waived", reason: `waived: ${waiver.reason}`, waiver } : decision;
}

/** Why a change needs no review of its own, or null when it does. */
function exemptionOf(change: InspectedChange, policy: Policy): string | null {
  const { isExempt, filesBeyondRelease, changesRules, pickedFrom } = change;
  if (isExempt) return "adds the gate policy, and touches only invariants/";
  if (touchesOnlyReleaseFiles(change, policy) && filesBeyondRelease?.length === 0 && !changesRules) {
    return "a release commit: it changes only the project's version or a changelog, in release_files";
  }
  if (!pickedFrom || !policy.acceptCherryPicks) return null;
  const { attribution, hadOtherRules } = pickedFrom;
  // What was an ordinary edit there may be a rule change here, which the bot never weighed.
  const needsPerson = hadOtherRules || (changesRules && !pickedFrom.changesRules);
  const reviews = attribution?.reviews?.filter(
    ({ state, body }) => !(needsPerson && state === "approved" && parseRecord(body)),
  );
  const original = {
    ...pickedFrom,
    attribution: attribution && { ...attribution, reviews: reviews ?? null },
    changesRules: changesRules || pickedFrom.changesRules,
  };
  const { status, reason } = decideByReviews(original, policy, []);
  return status === "approved" ? `an exact cherry-pick of ${describeChange(original)}, ${reason}` : null;
}

function touchesOnlyReleaseFiles({ ruleChanges }: InspectedChange, { releaseFiles = [] }: Policy): boolean {
  return ruleChanges.touched.length > 0 && ruleChanges.touched.every(matchGlobs(releaseFiles));
}

function describeDirectPush(change: InspectedChange, policy: Policy): string {
  const { filesBeyondRelease: beyond, ruleChanges, changesRules, pickedFrom } = change;
  const isListed = touchesOnlyReleaseFiles(change, policy);
  const remarks = [
    "unreviewed direct push: no merged pull request accounts for it",
    isListed && beyond?.length && `it changes more than the project's version or a changelog in ${listSome(beyond)}`,
    isListed && changesRules && "it changes the rules",
    !isListed &&
      beyond?.length === 0 &&
      `to let later release commits through, list ${listSome(ruleChanges.touched)} in "release_files"`,
    pickedFrom &&
      policy.acceptCherryPicks &&
      `it copies ${describeChange(pickedFrom)}, which ${pickedFrom.hadOtherRules ? "was reviewed under other rules" : "this policy does not accept"}`,
  ];
  return remarks.filter(Boolean).join("; ");
}

/** Whether all that a pull request does to the rules was done on its covered branch, by changes that `policy` accepts. */
export function areRuleChangesAccepted(change: InspectedChange, policy: Policy, waivers: readonly Waiver[]): boolean {
  const { ruleChanges, isBroughtWhole, brought = [] } = change;
  if (!isBroughtWhole) return false;
  const steps = brought.map((step) => step.ruleChanges);
  // The other branch may have had other rules, under which an edit of this file needed no maintainer.
  const wasRuleFile = (path: string) => {
    const edits = steps.filter(({ touched }) => touched.includes(path));
    return edits.length > 0 && edits.every(({ files }) => files.includes(path));
  };
  const added = steps.flatMap(({ ignores }) => ignores);
  return (
    ruleChanges.files.every(wasRuleFile) &&
    ruleChanges.ignores.every(({ id, reason }) => added.some((other) => other.id === id && other.reason === reason)) &&
    brought.every((step) => !step.changesRules || passes(decideChange(step, policy, waivers)))
  );
}

function decideByReviews(change: InspectedChange, policy: Policy, waivers: readonly Waiver[]): ChangeDecision {
  const { attribution, unknownReason } = change;
  const changesRules = change.changesRules && !areRuleChangesAccepted(change, policy, waivers);
  if (!attribution && unknownReason !== null) return { status: "unknown", reason: unknownReason };
  const merged = attribution?.pull ?? change.uncoveredPull;
  if (merged && !matchesRef(policy.branches, merged.base)) {
    const reason = `#${merged.number} merged it into ${merged.base}, but the policy covers ${policy.branches.join(", ")}`;
    return { status: "blocked", reason };
  }
  if (!attribution) return { status: "blocked", reason: describeDirectPush(change, policy) };
  const { pull, head, reviews, mismatch } = attribution;
  if (reviews === null || head === null)
    return { status: "unknown", reason: unknownReason ?? "the forge did not answer" };

  const approval = decideApproval({ ...pull, head }, reviews, policy, { changesRules });
  const grades = approval.reviewerStatuses.find(({ record }) => record?.head === head)?.record?.grades;
  const isProved = mismatch === null && unknownReason === null;
  const handover = isProved && change.handover && handoverReason({ ...pull, head }, reviews, policy, change.handover);
  if (approval.outcome === "blocked" && handover) return { status: "approved", reason: handover, grades };
  const problems = [approval.outcome === "blocked" && approval.reason, mismatch].filter(Boolean);
  if (problems.length > 0) return { status: "blocked", reason: problems.join("; "), grades };
  if (unknownReason !== null) return { status: "unknown", reason: unknownReason, grades };
  const status = approval.outcome === "approved" ? "approved" : "unknown";
  return { status, reason: approval.reason, isInferred: approval.isInferred, grades };
}

export function describeChange({ attribution, commit }: Change): string {
  return attribution ? `#${attribution.pull.number}` : shortId(commit);
}
