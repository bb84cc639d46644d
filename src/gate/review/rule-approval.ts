// Decides whether the bot may approve a pull request that changes the rules and breaks none of them.
import { isSameLogin, isSoleMaintainer } from "../../adapters/forges/approval.js";
import type { PinnedPull, Review } from "../../adapters/forges/forge.js";
import { PolicyHistory } from "../../core/policy/history.js";
import { isInRulesFolder } from "../../core/policy/rules.js";
import { InvalidFileError } from "../../util/errors.js";
import { changedFiles, mergeBases } from "../../util/git/changes.js";
import { listSome } from "../../util/text.js";
import { isFromSharedBranch } from "../audit/brought-changes.js";
import { cleanApprovers } from "../audit/handover.js";
import { auditIncoming, policyInForceAt } from "../audit/in-force.js";
import { looseningsOf } from "../rule-changes/loosenings.js";
import { altersRules, type RuleChanges } from "../rule-changes/rule-changes.js";
import type { PullCheck } from "./check-pull.js";
import type { ReviewSnapshot } from "./review-state.js";
import { bestEffort, type Reviewer } from "./reviewer.js";

const WAITS_FOR_ADMINISTRATOR = "so an administrator of the repository has to approve it";

/** The check, with the outcome that its author and its approvers are entitled to. `base` is the base branch's tip. */
export async function withRuleApproval(
  reviewer: Reviewer,
  snapshot: ReviewSnapshot,
  base: string,
  found: PullCheck,
): Promise<PullCheck> {
  const { outcome, changes, policy } = found;
  if (!changes || !altersRules(changes) || changes.isAccepted) return found;
  if (policy?.maintainers.length) {
    const isOwn = outcome === "needs-person" && (await isOwnRuleChange(reviewer, snapshot.pull, base, found));
    const reason = `${snapshot.pull.author} is the only maintainer, so this approval is enough for their rule change.`;
    return isOwn ? { ...found, outcome: "clean", reason } : found;
  }
  const isUnblocked = outcome === "clean" || outcome === "needs-person";
  return isUnblocked ? requireAdministrator(reviewer, snapshot, base, found) : found;
}

/** Whether the pull request comes from a covered branch, such as develop, on which its rule changes were accepted. */
export async function wasAcceptedOnItsBranch(
  { forge, clone }: Reviewer,
  pull: PinnedPull,
  base: string,
  changes: RuleChanges,
): Promise<boolean> {
  const [{ policy } = {}] = await new PolicyHistory(clone.root).at([base]);
  if (!policy || !isFromSharedBranch(policy, pull)) return false;
  return (await auditIncoming({ ...clone, forge }, pull, base, changes)).areRuleChangesAccepted;
}

/** Whether the review of this head waits for an administrator, and one has approved since. */
export async function isAdministratorApprovalNew(reviewer: Reviewer, snapshot: ReviewSnapshot): Promise<boolean> {
  const { current } = snapshot;
  if (current?.outcome !== "needs-person" || !current.review.body.includes(WAITS_FOR_ADMINISTRATOR)) return false;
  const accessLevels = approversOf(reviewer, snapshot).map((login) => reviewer.forge.accounts.accessOf(login));
  return (await Promise.all(accessLevels)).includes("admin");
}

async function isOwnRuleChange(reviewer: Reviewer, pull: PinnedPull, base: string, { policy, checked }: PullCheck) {
  const { forge, clone } = reviewer;
  if (!policy || !isSoleMaintainer(policy, pull.author)) return false;
  if (!checked) {
    const steps = (await mergeBases(clone.root, base, pull.head)).map((from) => ({ from, to: pull.head }));
    if (!(await changedFiles(clone.root, steps)).flat().every(({ path }) => isInRulesFolder(path))) return false;
  }
  // Whoever can push to the base branch can write their own name into the file.
  const inForce = await bestEffort(reviewer, "find the policy in force", policyInForceAt({ ...clone, forge }, base));
  return inForce !== null && isSoleMaintainer(inForce, pull.author);
}

async function requireAdministrator(
  reviewer: Reviewer,
  snapshot: ReviewSnapshot,
  base: string,
  found: PullCheck,
): Promise<PullCheck> {
  const { forge, clone } = reviewer;
  const { author, head } = snapshot.pull;
  const loosenings = await looseningsOf(clone.root, base, head).catch((error: unknown) => {
    if (error instanceof InvalidFileError) return ["edits rules that cannot be compared"];
    throw error;
  });
  const hasPassed = found.outcome === "clean";
  if (hasPassed && loosenings.length === 0) return found;

  const looser = loosenings.length > 0 && `This may let more through: it ${listSome(loosenings, 5)}.`;
  const what = [found.reason, looser].filter(Boolean).join(" ");
  // Where the base branch's rules could not judge the change, a second person has to.
  const people = [...(hasPassed && author !== null ? [author] : []), ...approversOf(reviewer, snapshot)];
  const accessLevels = await Promise.all(people.map((login) => forge.accounts.accessOf(login)));
  const administrator = people[accessLevels.indexOf("admin")];
  if (administrator) {
    const role = administrator === author ? "opened" : "approved";
    return {
      ...found,
      outcome: "clean",
      reason: `${what} ${administrator}, who ${role} it, administers the repository.`.trim(),
    };
  }
  const reason = [
    `The policy names no maintainers, ${WAITS_FOR_ADMINISTRATOR}. The next review then approves it too.`,
    accessLevels.includes(null) &&
      `The forge does not tell ${reviewer.login} who the administrators are. Let its token read the organisation, or give it admin access until "maintainers" is set.`,
    what,
  ];
  return { ...found, outcome: "needs-person", reason: reason.filter(Boolean).join(" ") };
}

/** Everyone else who has cleanly approved this head. */
function approversOf({ login }: Reviewer, { pull, reviews }: { pull: PinnedPull; reviews: Review[] }): string[] {
  return cleanApprovers(pull, reviews).filter((approver) => !isSameLogin(approver, login));
}
