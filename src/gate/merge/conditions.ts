// What a merge needs, one condition at a time. Pure.

import type { Approval, ReviewerStatus } from "../../adapters/forges/approval.js";
import type { Ci } from "../../adapters/forges/ci.js";
import type { Pull } from "../../adapters/forges/forge.js";
import { shortId } from "../../util/git/short-id.js";
import { listSome } from "../../util/text.js";

export interface Condition {
  /** `rules` is there only for an approved head whose base branch has moved since. */
  name: "pull" | "ci" | "approval" | "rules";
  /** `waiting`: may be met later. `stale`: was met for an older head. `unknown`: could not be read. */
  state: "met" | "waiting" | "stale" | "failed" | "unknown";
  reason: string;
}

export function pullCondition(
  pull: Pull & { head: string },
  { head: expectedHead, ciOnly }: { head?: string; ciOnly?: boolean },
): Condition {
  const failed = (reason: string): Condition => ({ name: "pull", state: "failed", reason });
  if (expectedHead && !pull.head.startsWith(expectedHead)) return failed(describeMove(expectedHead, pull.head));
  if (pull.state === "closed") return failed("it was closed without a merge");
  if (pull.state === "merged") {
    return { name: "pull", state: "met", reason: `merged${pull.landedAs ? ` as ${shortId(pull.landedAs)}` : ""}` };
  }
  return pull.isDraft && !ciOnly ? failed("it is a draft") : { name: "pull", state: "met", reason: "open" };
}

export function describeMove(expected: string, head: string): string {
  return `the head has moved from ${shortId(expected)} to ${shortId(head)}`;
}

/** `earlier` is the CI of the newest older head that had any, where this head has none. */
export function ciCondition(ci: Ci, earlier: Ci | null, { requireCi = false } = {}): Condition {
  const condition = (state: Condition["state"], reason: string): Condition => ({ name: "ci", state, reason });
  if (earlier) {
    const outcome = earlier.state === "pending" ? "ran" : earlier.state;
    return condition(
      "stale",
      `CI is stale: it ${outcome} for ${shortId(earlier.commit)}, not the head ${shortId(ci.commit)}`,
    );
  }
  if (ci.state !== "none")
    return condition(({ passed: "met", failed: "failed", pending: "waiting" } as const)[ci.state], ci.reason);
  const none = `no CI has reported${ci.own ? " (the review's own status is not CI)" : ""}`;
  return requireCi
    ? condition("waiting", `${none}, and --require-ci was given`)
    : condition("met", `${none}, so nothing was tested`);
}

export function approvalCondition({ outcome, reason, reviewerStatuses }: Approval, head: string): Condition {
  const condition = (state: Condition["state"], text = reason): Condition => ({
    name: "approval",
    state,
    reason: text,
  });
  if (outcome !== "blocked") return condition(outcome === "approved" ? "met" : "unknown");
  const isOlder = ({ review }: ReviewerStatus) => review.commit !== null && review.commit !== head;
  // A request for changes on an older head still applies, but a review of this head may yet replace it.
  if (reviewerStatuses.some((one) => one.state === "changes-requested" && !isOlder(one))) return condition("failed");
  const stale = reviewerStatuses.find((one) => one.state === "stale" || isOlder(one));
  if (!stale) return condition("waiting");
  if (stale.state === "stale" && reason.includes(shortId(head))) return condition("stale");
  const reviewed = isOlder(stale) ? `that was for ${shortId(stale.review.commit ?? "")}, and ` : "";
  return condition("stale", `${reason} (${reviewed}the head is ${shortId(head)})`);
}

/** Notes about CI that do not affect readiness. */
export function ciNotes({ optional, own }: Ci, isApproved: boolean): string[] {
  const named = (state: string) => optional.filter((check) => check.state === state).map(({ name }) => name);
  return [
    ...(named("failed").length > 0 ? [`Failed, but not required: ${listSome(named("failed"))}.`] : []),
    ...(isApproved && own && own.state !== "passed"
      ? [`The "${own.name}" status is ${own.word}. The forge will refuse the merge if the branch requires it.`]
      : []),
  ];
}

/** 0: all are met. 1: one is known not to be. 2: one could not be read. */
export function exitCodeOfConditions(conditions: readonly Condition[]): 0 | 1 | 2 {
  const unmet = conditions.filter(({ state }) => state !== "met");
  if (unmet.length === 0) return 0;
  return unmet.every(({ state }) => state === "unknown") ? 2 : 1;
}

export function describeUnmet(conditions: readonly Condition[]): string {
  const subject = ({ name, state }: Condition) => (name === "ci" && state === "failed" ? "CI " : "");
  return conditions
    .filter(({ state }) => state !== "met")
    .map((condition) => subject(condition) + condition.reason)
    .join("; ");
}
