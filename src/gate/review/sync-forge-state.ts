// Updates the approval, the older reviews and the commit status to match the current review. Every step is idempotent,
// so the next run completes whatever a killed run left.
import { decideApproval, isSameLogin, latestVerdict } from "../../adapters/forges/approval.js";
import { hasStatus, unlessAbsent } from "../../adapters/forges/errors.js";
import type { PinnedPull, Review } from "../../adapters/forges/forge.js";
import type { OwnStatus } from "../../adapters/forges/own-status.js";
import { policyAt } from "../../core/policy/load.js";
import { shortId } from "../../util/git/short-id.js";
import { markBranchUpdates } from "../audit/branch-updates.js";
import { checkedBaseIn, withCheckedBase } from "./checked-base.js";
import { fetchPull } from "./fetch.js";
import { OUTCOMES } from "./outcome.js";
import { postOnce } from "./post.js";
import { currentReview, isForHeadAndBase, type PostedReview, postedBy } from "./review-state.js";
import { bestEffort, type Reviewer, requireSameHeadAndBase } from "./reviewer.js";

/** `checkedBase` is a newer tip of the base, for which a check has just confirmed the review. */
export async function syncForgeState(
  reviewer: Reviewer,
  pull: PinnedPull,
  current: PostedReview,
  reviews: readonly Review[],
  checkedBase?: string,
): Promise<{ current: PostedReview; hasStatus: boolean }> {
  const isApproval = current.record.verdict === "approved";
  if (isApproval) await confirmApproval(reviewer, pull, current, reviews);
  else await withdrawEarlier(reviewer, pull, current, reviews);
  await bestEffort(reviewer, "remove a superseded review", removeSuperseded(reviewer, pull, current, reviews));
  const posting = commitStatusFor(reviewer, pull, current, reviews).then((status) =>
    postStatusIfChanged(reviewer, pull, status, checkedBase),
  );
  const isPosted = (await bestEffort(reviewer, "post the commit status", posting)) !== null;
  const state = isApproval && reviewer.writer.confirmApproval ? "approved" : current.review.state;
  return { current: { ...current, review: { ...current.review, state } }, hasStatus: isPosted };
}

async function confirmApproval(
  reviewer: Reviewer,
  pull: PinnedPull,
  { review }: PostedReview,
  reviews: readonly Review[],
) {
  const { writer } = reviewer;
  if (reviews.some(({ id, state }) => id === review.id && state === "approved")) return;
  try {
    await writer.confirmApproval?.(pull);
  } catch (error) {
    // The forge turned the approval down because the head has moved.
    if (hasStatus(error, 409)) await writer.remove?.(pull, review);
    await requireSameHeadAndBase(reviewer, pull);
    throw error;
  }
}

/**
 * Withdraws the bot's earlier verdict where the new review does not replace it: when the new review is a comment, or on
 * a forge where approvals are separate from reviews.
 */
async function withdrawEarlier(reviewer: Reviewer, pull: PinnedPull, current: PostedReview, known: readonly Review[]) {
  const { forge, writer, login } = reviewer;
  const { record, outcome } = current;
  if (record.verdict !== "commented" && !writer.confirmApproval) return;
  const message = `Superseded by the review of ${shortId(pull.head)}.`;
  const tried = new Set<number>();
  for (let reviews = known; ; reviews = await forge.reviews(pull)) {
    const earlier = reviews.filter(({ id }) => id < current.review.id);
    const verdict = writer.confirmApproval
      ? earlier.find((review) => review.state === "approved" && isSameLogin(review.reviewer, login))
      : latestVerdict(earlier, login);
    // An old request for changes stays while the head is undecided, but must not block a maintainer.
    const isUnwanted =
      verdict?.state === "approved" || (verdict?.state === "changes-requested" && outcome === "needs-person");
    if (!verdict || !isUnwanted || tried.has(verdict.id)) return;
    tried.add(verdict.id);
    try {
      await writer.withdraw(pull, verdict, message);
    } catch (error) {
      if (writer.confirmApproval || !hasStatus(error, 403, 404, 422)) throw error;
      reviewer.warn(`Could not withdraw an earlier review: ${error.message}`);
      if (verdict.state === "approved") await replaceApproval(reviewer, pull, current, verdict);
      return;
    }
  }
}

/** Dismissing can be reserved for admins, but any reviewer may replace an approval with a request for changes. */
async function replaceApproval(
  reviewer: Reviewer,
  pull: PinnedPull,
  { record, outcome }: PostedReview,
  approval: Review,
) {
  const reviews = await reviewer.forge.reviews(pull);
  if (latestVerdict(reviews, reviewer.login)?.id !== approval.id) return;
  if (reviews.some(({ id, state }) => id === approval.id && state !== "approved")) return;
  const content = {
    outcome,
    record: { ...record, verdict: "changes-requested" as const },
    isOwnPull: false,
    reason: "This request for changes only takes back the earlier approval, which this account may not dismiss.",
  };
  await postOnce(reviewer, pull, { content, comments: [] }, reviews);
}

/** Deletes earlier reviews of this head that were not final, and duplicates left by a lost reply or a race. */
async function removeSuperseded(
  { writer, login }: Reviewer,
  pull: PinnedPull,
  current: PostedReview,
  reviews: readonly Review[],
) {
  const earlier = postedBy(login, reviews).filter(({ review }) => review.id < current.review.id);
  for (const { review, outcome, record } of earlier.reverse()) {
    // Deleting a request for changes that a person has dismissed would delete their discussion of it.
    const wasAnswered = review.state === "dismissed" && record.verdict !== "approved";
    const isSameCheck = String(record.withdrawn) === String(current.record.withdrawn);
    const isCopy = outcome === current.outcome && isSameResult(record, current.record) && isSameCheck && !wasAnswered;
    if (!isForHeadAndBase(review, pull) || (OUTCOMES[outcome].isFinal && !isCopy)) return;
    await writer.remove?.(pull, review);
  }
}

export function isSameResult(a: PostedReview["record"], b: PostedReview["record"]): boolean {
  return a.specDigest === b.specDigest && JSON.stringify(a.grades) === JSON.stringify(b.grades);
}

async function commitStatusFor(
  reviewer: Reviewer,
  pull: PinnedPull,
  current: PostedReview,
  reviews: readonly Review[],
): Promise<OwnStatus> {
  const { status } = OUTCOMES[current.outcome];
  if (status.state === "success") return status;
  const counted = withoutOutdatedApprovals(reviewer, current, reviews);
  const maintainer = await bestEffort(reviewer, "read the policy", overrulingMaintainer(reviewer, pull, counted));
  return maintainer ? { state: "success", description: `Overruled by ${maintainer}.` } : status;
}

/** Whoever approved before a move of the base brought these findings has not overruled them. */
function withoutOutdatedApprovals({ login }: Reviewer, current: PostedReview, reviews: readonly Review[]): Review[] {
  const { head, baseCommit } = current.record;
  const ofHead = postedBy(login, reviews).filter(({ record }) => record.head === head);
  const first = ofHead.find(({ record }) => record.baseCommit === baseCommit) ?? current;
  const since = ofHead.some(({ review }) => review.id < first.review.id)
    ? (first.review.submittedAt ?? Number.POSITIVE_INFINITY)
    : 0;
  return reviews.filter(({ state, submittedAt }) => state !== "approved" || (submittedAt ?? 0) >= since);
}

/** Protection requires our status, so a maintainer could not overrule the bot if it stayed red. */
async function overrulingMaintainer({ forge, clone, login }: Reviewer, pull: PinnedPull, reviews: readonly Review[]) {
  const others = reviews.filter(({ reviewer }) => !isSameLogin(reviewer, login));
  if (!others.some(({ state }) => state === "approved")) return null;
  const base = await fetchPull(clone, forge, pull);
  const policy = await policyAt(clone.root, base);
  if (!policy) return null;
  const marked = policy.acceptBranchUpdates
    ? await markBranchUpdates(clone, reviews, { head: pull.head, base })
    : reviews;
  const { outcome, reviewerStatuses } = decideApproval(pull, marked, policy);
  const approver = reviewerStatuses.find(({ isMaintainer, state }) => isMaintainer && state === "approved");
  return outcome === "approved" ? approver?.reviewer : null;
}

/**
 * A status belongs to a commit, not to a pull request. If another open pull request with the same head fails against
 * its own base, this returns that failure, so that the status does not turn green for both.
 */
async function failureOnOtherBase({ forge, login }: Reviewer, pull: PinnedPull): Promise<OwnStatus | null> {
  const open = (await unlessAbsent(forge.openPulls())) ?? [];
  for (const other of open.filter(({ head, base }) => head === pull.head && base !== pull.base)) {
    const current = currentReview(login, await forge.reviews(other), other);
    const status = current && OUTCOMES[current.outcome].status;
    if (status && status.state !== "success") return status;
  }
  return null;
}

async function postStatusIfChanged(
  reviewer: Reviewer,
  pull: PinnedPull,
  wanted: OwnStatus,
  checkedBase?: string,
): Promise<void> {
  const { forge } = reviewer;
  const last = (await bestEffort(reviewer, "read the commit status", forge.statuses.list(pull.head, pull.number)))?.at(
    -1,
  );
  const turnsGreen = wanted.state === "success" && last?.state !== "success";
  const noted = withCheckedBase(wanted, checkedBase ?? checkedBaseIn(last));
  const status = (turnsGreen && (await failureOnOtherBase(reviewer, pull))) || noted;
  if (!forge.statuses.isSame(status, last)) await forge.statuses.post(pull, status);
}
