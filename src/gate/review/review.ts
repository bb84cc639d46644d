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
import { optional, pin, type Reviewer, requireUnmoved } from "./reviewer.js";

export interface ReviewOptions {
  judge: JudgeOptions;
  /** Check, and write nothing to the forge. */
  dryRun?: boolean;
  /** Check a head that has its review, and replace that review if the result differs or it was dismissed. */
  again?: boolean;
  /** Withhold the approval, or withdraw it, while required CI fails. */
  heedsCi?: boolean;
  onCi?: (ci: Ci) => void;
}

export type ReviewResult = PublishResult & { pull: PinnedPull };

/** Leaves the pull request's head with one review and its status. Rejects with a `MovedError` if the head moves. */
export async function reviewPull(reviewer: Reviewer, number: number, options: ReviewOptions): Promise<ReviewResult> {
  const sighting = await fetchReviewState(reviewer, pin(await reviewer.forge.pull(number)));
  const kept = options.again ? null : await followUp(reviewer, sighting, options);
  return kept ?? (await checkAndPost(reviewer, sighting, options));
}

/** Does all that needs no check. Null when the head needs one. */
export async function followUp(
  reviewer: Reviewer,
  sighting: ReviewSnapshot,
  options: ReviewOptions,
): Promise<ReviewResult | null> {
  const { pull, standing } = sighting;
  if (!standing) return null;
  const { outcome, review, record } = standing;
  const isHeld = outcome === "ci-failed";
  const wouldBeConfirmed = reviewer.desk.confirmApproval !== undefined && review.isUnedited;
  const isApproval = record.verdict === "approved" && (review.state === "approved" || wouldBeConfirmed);
  const reason = isHeld || (isApproval && options.heedsCi) ? await ciObjection(reviewer, pull, isHeld, options) : null;
  if (reason && !isHeld) return say(reviewer, sighting, { outcome: "ci-failed", reason }, options);
  // Anyone with write access can edit a review, so an edited one is checked again before it is believed.
  const isSettled = review.isUnedited && (OUTCOMES[outcome].isFinal || reason !== null);
  return isSettled ? { ...(await keepReview(reviewer, sighting, standing, options)), pull } : null;
}

async function checkAndPost(
  reviewer: Reviewer,
  sighting: ReviewSnapshot,
  options: ReviewOptions,
): Promise<ReviewResult> {
  const { forge, clone, login, warn } = reviewer;
  const { pull, standing } = sighting;
  const base = await fetchPull(clone, forge, pull, options.judge.signal).catch(async (error: unknown) => {
    if (error instanceof GitError) await requireUnmoved(reviewer, pull);
    throw error;
  });
  const assessment = await checkPull(clone, pull, base, options.judge);
  const { policy, outcome } = assessment;
  if (policy && ![...policy.reviewers, ...policy.maintainers].some((listed) => isSameLogin(listed, login))) {
    warn(`The policy on ${pull.base} does not list ${login}, so the audit will not count its approval.`);
  }
  const isHeld = standing?.outcome === "ci-failed" && !options.again;
  const wouldApprove = forgeVerdictOf(outcome, isSameLogin(pull.author, login)) === "approved";
  const reason =
    wouldApprove && (options.heedsCi || isHeld) ? await ciObjection(reviewer, pull, isHeld, options) : null;
  return say(reviewer, sighting, reason ? { ...assessment, outcome: "ci-failed", reason } : assessment, options);
}

async function say(
  reviewer: Reviewer,
  { pull, standing }: ReviewSnapshot,
  assessment: PullCheck,
  options: ReviewOptions,
): Promise<ReviewResult> {
  const isOwnPull = isSameLogin(pull.author, reviewer.login);
  const earlier = assessment.outcome === "ci-failed" ? standing?.record : undefined;
  const record = recordOf(pull, forgeVerdictOf(assessment.outcome, isOwnPull), assessment, earlier);
  const statement = { ...assessment, record, isOwnPull };
  return { ...(await publishReview(reviewer, pull, statement, options)), pull, statement };
}

/** Why CI keeps the approval back, or null. Once held, the approval waits until CI has passed. */
async function ciObjection(
  reviewer: Reviewer,
  pull: PinnedPull,
  isHeld: boolean,
  { onCi }: ReviewOptions,
): Promise<string | null> {
  const ci = await optional(reviewer, "read CI", readCi(reviewer.forge, pull));
  if (!ci) return isHeld ? "CI cannot be read." : null;
  onCi?.(ci);
  return ci.state === "failed" || (isHeld && ci.state === "pending") ? `CI ${ci.reason}.` : null;
}
