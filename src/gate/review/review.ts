import { isSameLogin } from "../../adapters/forges/approval.js";
import { type Ci, readCi } from "../../adapters/forges/ci.js";
import type { PinnedPull } from "../../adapters/forges/forge.js";
import { GitError } from "../../util/git/git.js";
import { recordOf } from "./body.js";
import { checkPull, type JudgeOptions, type PullCheck } from "./check-pull.js";
import { fetchPull } from "./fetch.js";
import { forgeVerdictOf, OUTCOMES } from "./outcome.js";
import { keepReview, type PublishResult, publishReview } from "./publish.js";
import { fetchReviewState, type ReviewSnapshot } from "./review-state.js";
import { bestEffort, type Reviewer, requireOpenPull, requireSameHeadAndBase } from "./reviewer.js";
import { isAdministratorApprovalNew, wasAcceptedOnItsBranch, withRuleApproval } from "./rule-approval.js";

export interface ReviewOptions {
  judge: JudgeOptions;
  /** Check, and write nothing to the forge. */
  dryRun?: boolean;
  /** Check a head that already has a review, and replace that review if the result differs or it was dismissed. */
  again?: boolean;
  /** Withhold the approval, or withdraw it, while required CI fails. */
  withholdsOnCiFailure?: boolean;
  onCi?: (ci: Ci) => void;
}

export type ReviewResult = PublishResult & { pull: PinnedPull };

/**
 * Ensures that the pull request's head has one review and its status. Rejects with a `MovedError` if the head moves.
 */
export async function reviewPull(reviewer: Reviewer, number: number, options: ReviewOptions): Promise<ReviewResult> {
  const snapshot = await fetchReviewState(reviewer, requireOpenPull(await reviewer.forge.pull(number)));
  const kept = options.again ? null : await reuseExistingReview(reviewer, snapshot, options);
  return kept ?? (await checkAndPost(reviewer, snapshot, options));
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
): Promise<ReviewResult> {
  const { forge, clone, login, warn } = reviewer;
  const { pull, current } = snapshot;
  const base = await fetchPull(clone, forge, pull, options.judge.signal).catch(async (error: unknown) => {
    if (error instanceof GitError) await requireSameHeadAndBase(reviewer, pull);
    throw error;
  });
  const pullCheck = await withRuleApproval(
    reviewer,
    snapshot,
    base,
    await checkPull(clone, pull, base, options.judge, (changes) =>
      wasAcceptedOnItsBranch(reviewer, pull, base, changes),
    ),
  );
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
  );
}

async function publishOutcome(
  reviewer: Reviewer,
  { pull, current }: ReviewSnapshot,
  pullCheck: PullCheck,
  options: ReviewOptions,
): Promise<ReviewResult> {
  const isOwnPull = isSameLogin(pull.author, reviewer.login);
  const earlier = pullCheck.outcome === "ci-failed" ? current?.record : undefined;
  const record = recordOf(pull, forgeVerdictOf(pullCheck.outcome, isOwnPull), pullCheck, earlier);
  const content = { ...pullCheck, record, isOwnPull };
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
