// When a listed account is renamed or deleted, nobody may be left who can approve the policy's repair. Does no I/O.
import { decideApproval, isSameLogin, type ReviewedPull } from "../../adapters/forges/approval.js";
import type { Review } from "../../adapters/forges/forge.js";
import type { Policy } from "../../core/policy/policy.js";

/** What the forge says about a pull request that edits nothing but the policy. */
export interface HandoverFacts {
  /** Listed logins that belong to no account. */
  gone: string[];
  /** Those of its author and its approvers who administer the repository. */
  administrators: string[];
  /** The policy as it leaves the file. */
  after: Policy;
}

export function listedIn({ reviewers, maintainers }: Policy): string[] {
  return [...reviewers, ...maintainers];
}

export function hasLogin(logins: readonly string[], login: string | null): boolean {
  return logins.some((other) => isSameLogin(login, other));
}

/** The people who cleanly approved, listed or not. A bot does not speak for the repository, whatever its access. */
export function cleanApprovers(pull: ReviewedPull, reviews: readonly Review[]): string[] {
  const reviewers = [...new Set(reviews.flatMap(({ reviewer }) => reviewer ?? []))];
  const { reviewerStatuses } = decideApproval(pull, reviews, { reviewers, maintainers: [], approvals: 1 });
  return reviewerStatuses
    .filter(({ state, record }) => state === "approved" && !record)
    .map(({ reviewer }) => reviewer);
}

/** Why an edit counts that drops such an account without the usual approvals, or null when it does not. */
export function handoverReason(
  pull: ReviewedPull,
  reviews: readonly Review[],
  policy: Policy,
  { gone, administrators, after }: HandoverFacts,
): string | null {
  const dropped = listedIn(policy).filter((login) => hasLogin(gone, login) && !hasLogin(listedIn(after), login));
  const [maintainers = [], approvers = []] = [policy.maintainers, listedIn(policy)].map((logins) =>
    logins.filter((login) => !hasLogin(gone, login)),
  );
  const isStuck =
    approvers.filter((login) => !isSameLogin(pull.author, login)).length < policy.approvals ||
    (policy.maintainers.length > 0 && maintainers.length === 0);
  const isRejected = decideApproval(pull, reviews, policy).reviewerStatuses.some(
    ({ state }) => state === "changes-requested",
  );
  if (dropped.length === 0 || !isStuck || isRejected) return null;

  const people = [...cleanApprovers(pull, reviews), ...(maintainers.length > 1 || !pull.author ? [] : [pull.author])];
  const person = people.find((login) => hasLogin(maintainers.length > 0 ? maintainers : administrators, login));
  if (!person) return null;
  const role = maintainers.length > 0 ? "a maintainer" : "an administrator";
  const action = person === pull.author ? "opened" : "approved";
  return `it replaces ${dropped.join(", ")}, which is not an account any more, and ${person}, ${role}, ${action} it`;
}
