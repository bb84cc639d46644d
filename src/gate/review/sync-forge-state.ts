// Brings the rest of the forge in line with the review that stands. Each step does nothing once it has been done,
// so the next run finishes whatever a killed one left.
import { decideApproval, isSameLogin, latestVerdict, shortId } from "../../adapters/forges/approval.js";
import { hasStatus, unlessAbsent } from "../../adapters/forges/errors.js";
import type { PinnedPull, Review } from "../../adapters/forges/forge.js";
import type { OwnStatus } from "../../adapters/forges/own-status.js";
import { policyAt } from "../../core/policy/load.js";
import { fetchPull } from "./fetch.js";
import { OUTCOMES } from "./outcome.js";
import { postOnce } from "./post.js";
import { currentReview, isAbout, type PostedReview, postedBy } from "./review-state.js";
import { optional, type Reviewer, requireUnmoved } from "./reviewer.js";

export async function syncForgeState(
  reviewer: Reviewer,
  pull: PinnedPull,
  standing: PostedReview,
  reviews: readonly Review[],
): Promise<{ standing: PostedReview; hasStatus: boolean }> {
  const isApproval = standing.record.verdict === "approved";
  if (isApproval) await confirmApproval(reviewer, pull, standing, reviews);
  else await withdrawEarlier(reviewer, pull, standing, reviews);
  await optional(reviewer, "remove an overtaken review", removeOvertaken(reviewer, pull, standing, reviews));
  const posting = statusOf(reviewer, pull, standing, reviews).then((status) => putStatus(reviewer, pull, status));
  const isPosted = (await optional(reviewer, "post the commit status", posting)) !== null;
  const state = isApproval && reviewer.desk.confirmApproval ? "approved" : standing.review.state;
  return { standing: { ...standing, review: { ...standing.review, state } }, hasStatus: isPosted };
}

async function confirmApproval(
  reviewer: Reviewer,
  pull: PinnedPull,
  { review }: PostedReview,
  reviews: readonly Review[],
) {
  const { desk } = reviewer;
  if (reviews.some(({ id, state }) => id === review.id && state === "approved")) return;
  try {
    await desk.confirmApproval?.(pull);
  } catch (error) {
    // The forge turned the approval down because the head has moved.
    if (hasStatus(error, 409)) await desk.remove?.(pull, review);
    await requireUnmoved(reviewer, pull);
    throw error;
  }
}

/** A comment leaves the verdict before it in force. So does everything, where an approval stands apart from reviews. */
async function withdrawEarlier(reviewer: Reviewer, pull: PinnedPull, standing: PostedReview, known: readonly Review[]) {
  const { forge, desk, login } = reviewer;
  const { record, outcome } = standing;
  if (record.verdict !== "commented" && !desk.confirmApproval) return;
  const message = `Overtaken by the review of ${shortId(pull.head)}.`;
  const tried = new Set<number>();
  for (let reviews = known; ; reviews = await forge.reviews(pull)) {
    const earlier = reviews.filter(({ id }) => id < standing.review.id);
    const verdict = desk.confirmApproval
      ? earlier.find((review) => review.state === "approved" && isSameLogin(review.reviewer, login))
      : latestVerdict(earlier, login);
    // An old request for changes stays while the head is in doubt, but must not block a maintainer.
    const isUnwanted =
      verdict?.state === "approved" || (verdict?.state === "changes-requested" && outcome === "needs-person");
    if (!verdict || !isUnwanted || tried.has(verdict.id)) return;
    tried.add(verdict.id);
    try {
      await desk.withdraw(pull, verdict, message);
    } catch (error) {
      if (desk.confirmApproval || !hasStatus(error, 403, 404, 422)) throw error;
      reviewer.warn(`Could not withdraw an earlier review: ${error.message}`);
      if (verdict.state === "approved") await outvote(reviewer, pull, standing, verdict);
      return;
    }
  }
}

/** Dismissing can be reserved for admins, but any reviewer may replace an approval with a request for changes. */
async function outvote(reviewer: Reviewer, pull: PinnedPull, { record, outcome }: PostedReview, approval: Review) {
  const reviews = await reviewer.forge.reviews(pull);
  if (latestVerdict(reviews, reviewer.login)?.id !== approval.id) return;
  if (reviews.some(({ id, state }) => id === approval.id && state !== "approved")) return;
  const statement = {
    outcome,
    record: { ...record, verdict: "changes-requested" as const },
    isOwnPull: false,
    reason: "This request for changes only takes back the earlier approval, which this account may not dismiss.",
  };
  await postOnce(reviewer, pull, { statement, comments: [] }, reviews);
}

/** Earlier comments on the same head that decided nothing, and copies that a lost reply or a race left. */
async function removeOvertaken(
  { desk, login }: Reviewer,
  pull: PinnedPull,
  standing: PostedReview,
  reviews: readonly Review[],
) {
  const earlier = postedBy(login, reviews).filter(({ review }) => review.id < standing.review.id);
  for (const { review, outcome, record } of earlier.reverse()) {
    // Deleting a request for changes that a person has dismissed would delete their discussion of it.
    const wasAnswered = review.state === "dismissed" && record.verdict !== "approved";
    const isCopy = outcome === standing.outcome && isSameResult(record, standing.record) && !wasAnswered;
    if (!isAbout(review, pull) || (OUTCOMES[outcome].isFinal && !isCopy)) return;
    await desk.remove?.(pull, review);
  }
}

export function isSameResult(a: PostedReview["record"], b: PostedReview["record"]): boolean {
  return a.specDigest === b.specDigest && JSON.stringify(a.grades) === JSON.stringify(b.grades);
}

async function statusOf(
  reviewer: Reviewer,
  pull: PinnedPull,
  { outcome }: PostedReview,
  reviews: readonly Review[],
): Promise<OwnStatus> {
  const { status } = OUTCOMES[outcome];
  if (status.state === "success") return status;
  const maintainer = await optional(reviewer, "read the policy", overrulingMaintainer(reviewer, pull, reviews));
  return maintainer ? { state: "success", description: `Overruled by ${maintainer}.` } : status;
}

/** Protection requires our status, so a maintainer could not overrule the bot if it stayed red. */
async function overrulingMaintainer({ forge, clone, login }: Reviewer, pull: PinnedPull, reviews: readonly Review[]) {
  const others = reviews.filter(({ reviewer }) => !isSameLogin(reviewer, login));
  if (!others.some((review) => review.state === "approved" && isAbout(review, pull))) return null;
  const policy = await policyAt(clone.root, await fetchPull(clone, forge, pull));
  if (!policy) return null;
  const { outcome, standings } = decideApproval(pull, reviews, policy);
  const approver = standings.find(({ isMaintainer, state }) => isMaintainer && state === "approved");
  return outcome === "approved" ? approver?.reviewer : null;
}

/** A status belongs to a commit. One that passes into a branch with laxer rules must not turn green for the others. */
async function failureElsewhere({ forge, login }: Reviewer, pull: PinnedPull): Promise<OwnStatus | null> {
  const open = (await unlessAbsent(forge.openPulls())) ?? [];
  for (const twin of open.filter(({ head, base }) => head === pull.head && base !== pull.base)) {
    const standing = currentReview(login, await forge.reviews(twin), twin);
    const status = standing && OUTCOMES[standing.outcome].status;
    if (status && status.state !== "success") return status;
  }
  return null;
}

async function putStatus(reviewer: Reviewer, pull: PinnedPull, wanted: OwnStatus): Promise<void> {
  const { forge } = reviewer;
  const last = (await optional(reviewer, "read the commit status", forge.statuses.list(pull.head)))?.at(-1);
  const turnsGreen = wanted.state === "success" && last?.state !== "success";
  const status = (turnsGreen && (await failureElsewhere(reviewer, pull))) || wanted;
  if (!forge.statuses.isSame(status, last)) await forge.statuses.post(pull, status);
}
