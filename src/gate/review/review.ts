import { isSameLogin } from "../../adapters/forges/approval.js";
import { type Ci, readCi } from "../../adapters/forges/ci.js";
import type { PinnedPull } from "../../adapters/forges/forge.js";
import type { ReviewRecord } from "../../adapters/forges/record.js";
import { GitError } from "../../util/git/git.js";
import { doesBaseMoveMatter } from "./base-move.js";
import { recordOf } from "./body.js";
import { checkPull, type JudgeOptions, type PullCheck } from "./check-pull.js";
import { fetchPull } from "./fetch.js";
import { forgeVerdictOf, OUTCOMES } from "./outcome.js";
import { keepReview, type PublishResult, publishReview } from "./publish.js";
import { fetchReviewState, type ReviewSnapshot } from "./review-state.js";
import { bestEffort, type Reviewer, requireOpenPull, requireSameHeadAndBase } from "./reviewer.js";
import { isAdministratorApprovalNew, wasAcceptedOnItsBranch, withRuleApproval } from "./rule-approval.js";
import { earlierDispute, isSecondOpinionAsked, newDispute } from "./second-opinion.js";

export interface ReviewOptions {
  judge: JudgeOptions;
  /** Check, and write nothing to the forge. */
  dryRun?: boolean;
  /** Check a head that already has a review, and replace that review if the result differs or it was dismissed. */
  again?: boolean;
  /** The caller has found that the base moved in a way that matters. */
  hasBaseMoved?: boolean;
  /** Withhold the approval, or withdraw it, while required CI fails. */
  withholdsOnCiFailure?: boolean;
  onCi?: (ci: Ci) => void;
}

/** Why a head that has a final review is checked again. */
type Cause = "second opinion" | "base moved";

/** What a check adds to the review and its record. */
type CheckDetails = Pick<ReviewRecord, "baseCommit" | "isExactOnly" | "withdrawn"> & { cause?: Cause };

export type ReviewResult = PublishResult & { pull: PinnedPull };

/**
 * Ensures that the pull request's head has one review and its status. Rejects with a `MovedError` if the head moves.
 */
export async function reviewPull(reviewer: Reviewer, number: number, options: ReviewOptions): Promise<ReviewResult> {
  const snapshot = await fetchReviewState(reviewer, requireOpenPull(await reviewer.forge.pull(number)));
  const cause = await causeToCheckAgain(reviewer, snapshot, options);
  const kept = options.again || cause ? null : await reuseExistingReview(reviewer, snapshot, options);
  return kept ?? (await checkAndPost(reviewer, snapshot, options, cause));
}

async function causeToCheckAgain(
  reviewer: Reviewer,
  snapshot: ReviewSnapshot,
  { again, hasBaseMoved, judge }: ReviewOptions,
): Promise<Cause | undefined> {
  const { pull, current } = snapshot;
  if (!current?.review.isUnedited || !OUTCOMES[current.outcome].isFinal) return undefined;
  if (await isSecondOpinionAsked(reviewer, snapshot)) return "second opinion";
  if (again) return undefined;
  if (hasBaseMoved) return "base moved";
  const tip = await fetchHeadAndBase(reviewer, pull, judge.signal);
  return (await doesBaseMoveMatter(reviewer, current, { tip, number: pull.number }, judge)) ? "base moved" : undefined;
}

function fetchHeadAndBase(reviewer: Reviewer, pull: PinnedPull, signal?: AbortSignal): Promise<string> {
  return fetchPull(reviewer.clone, reviewer.forge, pull, signal).catch(async (error: unknown) => {
    if (error instanceof GitError) await requireSameHeadAndBase(reviewer, pull);
    throw error;
  });
}

/**
 * Handles a head whose existing review is enough, or only needs its approval withdrawn. Null when a check is needed.
 */
export async function reuseExistingReview(
  reviewer: Reviewer,
  snapshot: ReviewSnapshot,
  options: ReviewOptions,
): Promise<ReviewResult | null> {
  const { pull, current } = snapshot;
  if (!current || (await isAdministratorApprovalNew(reviewer, snapshot))) return null;
  const { outcome, review, record } = current;
  const isWithheld = outcome === "ci-failed";
  const wouldBeConfirmed = reviewer.writer.confirmApproval !== undefined && review.isUnedited;
  const isApproval = record.verdict === "approved" && (review.state === "approved" || wouldBeConfirmed);
  const reason =
    isWithheld || (isApproval && options.withholdsOnCiFailure)
      ? await ciBlockReason(reviewer, pull, isWithheld, options)
      : null;
  if (reason && !isWithheld) return publishOutcome(reviewer, snapshot, { outcome: "ci-failed", reason }, options);
  // Anyone with write access can edit a review, so an edited one is not trusted and the check runs again.
  const needsNoCheck = review.isUnedited && (OUTCOMES[outcome].isFinal || reason !== null);
  return needsNoCheck ? { ...(await keepReview(reviewer, snapshot, current, options)), pull } : null;
}

async function checkAndPost(
  reviewer: Reviewer,
  snapshot: ReviewSnapshot,
  options: ReviewOptions,
  cause: Cause | undefined,
): Promise<ReviewResult> {
  const { clone, login, warn } = reviewer;
  const { pull, current } = snapshot;
  const base = await fetchHeadAndBase(reviewer, pull, options.judge.signal);
  const dispute = cause === "second opinion" ? newDispute(snapshot) : earlierDispute(login, snapshot);
  const found = await checkPull(clone, pull, base, { ...options.judge, dispute }, (changes) =>
    wasAcceptedOnItsBranch(reviewer, pull, base, changes),
  );
  const pullCheck = await withRuleApproval(
    reviewer,
    snapshot,
    base,
    dispute?.isNew ? asAnswer(reviewer, found) : found,
  );
  const { cleared = [], confirmModel } = pullCheck.secondOpinion ?? {};
  const newlyWithdrawn = confirmModel ? cleared.map(({ id }) => id) : [];
  const details: CheckDetails = {
    cause,
    baseCommit: base,
    isExactOnly: options.judge.exactOnly,
    withdrawn: pullCheck.secondOpinion ? newlyWithdrawn : dispute?.isNew === false ? [...dispute.ids] : undefined,
  };
  const { policy, outcome } = pullCheck;
  if (policy && ![...policy.reviewers, ...policy.maintainers].some((listed) => isSameLogin(listed, login))) {
    warn(`The policy on ${pull.base} does not list ${login}, so the audit will not count its approval.`);
  }
  const isWithheld = current?.outcome === "ci-failed" && !options.again;
  const wouldApprove = forgeVerdictOf(outcome, isSameLogin(pull.author, login)) === "approved";
  const reason =
    wouldApprove && (options.withholdsOnCiFailure || isWithheld)
      ? await ciBlockReason(reviewer, pull, isWithheld, options)
      : null;
  return publishOutcome(
    reviewer,
    snapshot,
    reason ? { ...pullCheck, outcome: "ci-failed", reason } : pullCheck,
    options,
    details,
  );
}

/** A request that no model answered stays open, and the first model's change of mind unblocks nothing. */
function asAnswer({ warn }: Reviewer, { secondOpinion, ...found }: PullCheck): PullCheck {
  if (!secondOpinion || secondOpinion.problem !== undefined) {
    warn(
      `There is no second opinion yet, so the next run tries again. ${secondOpinion?.problem ?? found.reason ?? ""}`,
    );
    return { ...found, outcome: "undecided" };
  }
  const stands = !secondOpinion.confirmModel && secondOpinion.wasModelAsked;
  return { ...found, secondOpinion, ...(stands && { outcome: "violations" }) };
}

async function publishOutcome(
  reviewer: Reviewer,
  { pull, current }: ReviewSnapshot,
  pullCheck: PullCheck,
  options: ReviewOptions,
  { cause, ...details }: CheckDetails = {},
): Promise<ReviewResult> {
  const isOwnPull = isSameLogin(pull.author, reviewer.login);
  const earlier = pullCheck.outcome === "ci-failed" ? current?.record : undefined;
  const record = { ...recordOf(pull, forgeVerdictOf(pullCheck.outcome, isOwnPull), pullCheck, earlier), ...details };
  const content = {
    ...pullCheck,
    record,
    isOwnPull,
    movedBase: cause === "base moved" ? details.baseCommit : undefined,
  };
  return { ...(await publishReview(reviewer, pull, content, options)), pull, content };
}

/** Why CI blocks the approval, or null. Once withheld, the approval waits until CI has passed. */
async function ciBlockReason(
  reviewer: Reviewer,
  pull: PinnedPull,
  isWithheld: boolean,
  { onCi }: ReviewOptions,
): Promise<string | null> {
  const ci = await bestEffort(reviewer, "read CI", readCi(reviewer.forge, pull));
  if (!ci) return isWithheld ? "CI cannot be read." : null;
  onCi?.(ci);
  return ci.state === "failed" || (isWithheld && ci.state === "pending") ? `CI ${ci.reason}.` : null;
}
