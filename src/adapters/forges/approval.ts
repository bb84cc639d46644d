// Decides whether a pull request is cleanly approved. It is pure, and shared by the audit, `status` and `merge`, so
// they cannot disagree.

import { shortId } from "../../util/git/short-id.js";
import { count } from "../../util/text.js";
import type { Pull, Retarget, Review } from "./pull.js";
import { parseRecord, type ReviewRecord, trustedRecord } from "./record.js";

export interface ApprovalRules {
  reviewers: readonly string[];
  maintainers: readonly string[];
  approvals: number;
  acceptBranchUpdates?: boolean;
}

export type ReviewedPull = Pick<Pull, "author" | "state" | "base" | "mergedAt" | "stackedOn"> & { head: string };

/** The current verdict of one reviewer whom the policy lists. */
export interface ReviewerStatus {
  reviewer: string;
  isMaintainer: boolean;
  /**
   * `stale`: an approval of another head or base. `void`: a review that is the author's own, dismissed, later than the
   * merge or in an unknown state. `unclear`: the forge gives too little information to decide.
   */
  state: "approved" | "changes-requested" | "stale" | "void" | "unclear";
  /** An explanation for people, such as "ann requested changes". */
  reason: string;
  review: Review;
  record: ReviewRecord | null;
}

export interface Approval {
  outcome: "approved" | "blocked" | "unclear";
  reason: string;
  /** The listed reviewers who gave a verdict. */
  reviewerStatuses: ReviewerStatus[];
  /** Whether a clean approval's commit is only inferred. */
  isInferred: boolean;
}

export function isSameLogin(a: string | null, b: string | null): boolean {
  return a !== null && a.toLowerCase() === b?.toLowerCase();
}

function isReviewBy({ reviewer, formerLogins = [] }: Review, login: string): boolean {
  return [reviewer, ...formerLogins].some((name) => isSameLogin(name, login));
}

/** Nobody else could approve such a person's change to the rules, so the reviewers' approval has to do. */
export function isSoleMaintainer({ maintainers }: Pick<ApprovalRules, "maintainers">, login: string | null): boolean {
  return maintainers.length === 1 && isSameLogin(login, maintainers[0] ?? null);
}

/** A reviewer's latest verdict. Comments do not count, and dismissing a verdict does not restore the one before it. */
export function latestVerdict(reviews: readonly Review[], reviewer: string): Review | undefined {
  return reviews.findLast(
    (review) => isReviewBy(review, reviewer) && review.state !== "commented" && review.state !== "none",
  );
}

/** Marks the reviews that were submitted before a change of base. A review in the same second counts as before. */
export function markRetargeted(reviews: readonly Review[], retargets: readonly Pick<Retarget, "at">[]): Review[] {
  return reviews.map((review) => ({
    ...review,
    precedesRetarget: retargets.some(({ at }) => (review.submittedAt ?? 0) <= at),
  }));
}

/**
 * Judges the reviews of an open or merged pull request. With `changesRules`, a maintainer's approval is required, if
 * the policy names any maintainers and the author is not the only one.
 */
export function decideApproval(
  pull: ReviewedPull,
  reviews: readonly Review[],
  rules: ApprovalRules,
  { changesRules = false } = {},
): Approval {
  const isMaintainer = (login: string) => rules.maintainers.some((other) => isSameLogin(login, other));
  const isOwnRuleChange = changesRules && isSoleMaintainer(rules, pull.author);
  const listed = [...rules.reviewers.filter((login) => !isMaintainer(login)), ...rules.maintainers];
  const statuses = listed.flatMap((reviewer): ReviewerStatus[] => {
    const review = decidingVerdict(pull, reviews, reviewer);
    if (!review) return [];
    const [state, reason] = classifyReview(pull, review, nameOf(review, reviewer), rules);
    return [{ reviewer, isMaintainer: isMaintainer(reviewer), state, reason, review, record: trustedRecord(review) }];
  });
  // An account that is listed under two of its names is still one reviewer, and a maintainer under either.
  const reviewerStatuses = statuses.filter(
    ({ review }, at) => statuses.findLastIndex((one) => one.review === review) === at,
  );
  const inState = (...states: ReviewerStatus["state"][]) =>
    reviewerStatuses.filter(({ state }) => states.includes(state));
  const problemWith = (approvers: readonly ReviewerStatus[]): string | null => {
    const hasMaintainer = approvers.some((status) => status.isMaintainer);
    const isOverruled = (objection: ReviewerStatus) =>
      !objection.isMaintainer && approvers.some((one) => one.isMaintainer && overrules(one.review, objection, reviews));
    const objections = inState("changes-requested").filter((status) => !isOverruled(status));
    if (objections.length > 0) {
      const isNew = hasMaintainer && objections.some((status) => !status.isMaintainer);
      return (
        joinReasons(objections) + (isNew ? "; these findings came with the update, so approve again to overrule" : "")
      );
    }
    if (approvers.length < rules.approvals) {
      const progress = `${approvers.length} of ${count(rules.approvals, "approval")}`;
      const why = joinReasons(reviewerStatuses) || describeMissingApproval(reviews, listed);
      return rules.approvals > 1 ? `${progress}: ${why}` : why;
    }
    if (!changesRules || rules.maintainers.length === 0 || hasMaintainer || isOwnRuleChange) return null;
    return `it changes the rules, and no maintainer (${rules.maintainers.join(", ")}) gave a clean approval`;
  };

  const clean = inState("approved");
  const problem = problemWith(clean);
  const isInferred = clean.some(({ review }) => review.isInferred);
  if (problem === null) {
    const overruled = inState("changes-requested").map(({ reviewer }) => `, overruling ${reviewer}`);
    const own = isOwnRuleChange ? `; it changes the rules, and its author ${pull.author} is the only maintainer` : "";
    return { outcome: "approved", reason: joinReasons(clean) + overruled.join("") + own, reviewerStatuses, isInferred };
  }
  return problemWith(inState("approved", "unclear")) === null
    ? { outcome: "unclear", reason: joinReasons(inState("unclear")), reviewerStatuses, isInferred }
    : { outcome: "blocked", reason: problem, reviewerStatuses, isInferred };
}

/** An approval from before an update of the branch overrules only the invariants that the bot had objected to then. */
function overrules(approval: Review, { reviewer, review }: ReviewerStatus, reviews: readonly Review[]): boolean {
  const record = parseRecord(review.body);
  if (!approval.isSameChange || !record) return true;
  const earlier = reviews
    .filter((one) => isReviewBy(one, reviewer) && (one.submittedAt ?? 0) <= (approval.submittedAt ?? 0))
    .map(({ body }) => parseRecord(body))
    .findLast((one) => one?.head === approval.commit);
  const isKnown = ([id, grade]: [string, string]) => grade !== "fail" || earlier?.grades[id] === grade;
  return earlier?.verdict === record.verdict && Object.entries(record.grades).every(isKnown);
}

function joinReasons(reviewerStatuses: readonly ReviewerStatus[]): string {
  return reviewerStatuses.map(({ reason }) => reason).join("; ");
}

function describeMissingApproval(reviews: readonly Review[], listed: readonly string[]): string {
  const others = new Set(
    reviews.flatMap(({ state, reviewer }) => (state === "approved" && reviewer ? [reviewer] : [])),
  );
  const unlisted = others.size > 0 ? ` (not listed: ${[...others].join(", ")})` : "";
  return `no approval from ${listed.join(" or ")}${unlisted}`;
}

function isLate({ mergedAt }: ReviewedPull, { submittedAt }: Review): boolean {
  return mergedAt !== null && submittedAt !== null && submittedAt > mergedAt;
}

/** An approval after the merge is ignored: the verdict at the time of the merge decides. */
function decidingVerdict(pull: ReviewedPull, reviews: readonly Review[], reviewer: string): Review | undefined {
  const latest = latestVerdict(reviews, reviewer);
  if (latest?.state !== "approved" || !isLate(pull, latest)) return latest;
  const inTime = reviews.filter((review) => !isLate(pull, review));
  return latestVerdict(inTime, reviewer) ?? latest;
}

function nameOf({ reviewer }: Review, listed: string): string {
  return isSameLogin(reviewer, listed) ? listed : `${listed} (shown as ${reviewer ?? "a deleted account"})`;
}

function classifyReview(
  pull: ReviewedPull,
  review: Review,
  reviewer: string,
  { acceptBranchUpdates }: ApprovalRules,
): [ReviewerStatus["state"], string] {
  if (review.state === "changes-requested") return ["changes-requested", `${reviewer} requested changes`];
  if (review.state === "dismissed") return ["void", `the review by ${reviewer} was dismissed`];
  if (review.state !== "approved") return ["void", `the latest review by ${reviewer} is in an unknown state`];
  if (pull.author !== null && isReviewBy(review, pull.author))
    return ["void", `${reviewer} is the author, so that approval does not count`];
  if (isLate(pull, review)) return ["void", `${reviewer} approved only after the merge`];

  // Any record, even an edited one, can invalidate an approval. Only an unedited one can confirm it.
  const record = parseRecord(review.body);
  const other = [record?.head, review.commit].find((commit) => commit && commit !== pull.head);
  const stale = (why: string): ["stale", string] => ["stale", `the approval by ${reviewer} is stale: ${why}`];
  const isUpdated = acceptBranchUpdates === true && review.isSameChange === true;
  if (other && !isUpdated) return stale(`it is for ${shortId(other)}, not the final head ${shortId(pull.head)}`);
  if (review.isStale && !isUpdated) return stale("the forge marks it so");
  const { stackedOn: below } = pull;
  const isForLayer = below && record?.base === below.headBranch && (review.submittedAt ?? Infinity) <= below.mergedAt;
  if (record && record.base !== pull.base && !isForLayer) return stale(`it is for a merge into ${record.base}`);
  if (!trustedRecord(review)) {
    if (review.precedesForcePush) return stale("the branch was force-pushed after it");
    if (review.precedesRetarget) return stale("the base branch was changed after it");
    if (!review.commit) return ["unclear", `the forge does not say which commit ${reviewer} approved`];
  }
  if (pull.state === "merged" && (pull.mergedAt === null || review.submittedAt === null)) {
    return ["unclear", `the forge does not say whether ${reviewer} approved before the merge`];
  }
  const basis =
    review.precedesForcePush === undefined
      ? "from the time of the approval"
      : "from the review alone: this server does not report force-pushes";
  const inference = review.isInferred ? ` (the commit is inferred ${basis})` : "";
  const update = isUpdated ? `, the same change as the head ${shortId(pull.head)}` : "";
  return ["approved", `approved by ${reviewer} at ${shortId(other ?? pull.head)}${update}${inference}`];
}
