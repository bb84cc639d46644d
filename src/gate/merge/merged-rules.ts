// An approval is for a head as it stood on the base of its day. This checks that head on the base of today.
import type { Approval } from "../../adapters/forges/approval.js";
import type { Review } from "../../adapters/forges/forge.js";
import { isBlocking, isUndecided } from "../../core/report/outcome.js";
import type { Result } from "../../core/report/report.js";
import { UserError } from "../../util/errors.js";
import { mergeBases } from "../../util/git/changes.js";
import { isShallow } from "../../util/git/clone.js";
import { presentCommits } from "../../util/git/objects.js";
import { fetchObjects } from "../../util/git/remote.js";
import { shortId } from "../../util/git/short-id.js";
import { listSome, oneLine, shorten } from "../../util/text.js";
import { readCheckedBase } from "../review/checked-base.js";
import {
  checkMergedCommit,
  hasSpec,
  type MergedCommit,
  type ModelCheckOptions,
  mergedCommitOf,
  rulesToJudgeAgain,
  violationsBeyond,
  violationsOfProposedRules,
} from "../review/merged-commit.js";
import { OUTCOMES } from "../review/outcome.js";
import { isForHeadAndBase, type PostedReview, postedBy } from "../review/review-state.js";
import { errorsInRules } from "../rule-changes/errors.js";
import type { PullWithHead } from "./approval.js";
import type { Clone } from "./clone.js";
import type { Condition } from "./conditions.js";

export interface ApprovedPull {
  pull: PullWithHead;
  /** The tip of the base branch. */
  tip: string;
  /** The commit that a merge queue has built on `tip`. It is checked in place of a trial merge. */
  built?: string;
  reviews: readonly Review[];
  approval: Approval;
  /** The logins that the policy lists. */
  listed: readonly string[];
}

const condition = (state: Condition["state"], reason: string): Condition => ({ name: "rules", state, reason });

/** Null when the base has no rules, or is where it was at the approval. */
export async function mergedRulesCondition(
  clone: Clone,
  approved: ApprovedPull,
  options: ModelCheckOptions,
): Promise<Condition | null> {
  const { root } = clone;
  const { pull, tip, built } = approved;
  if (!(await hasSpec(root, tip))) return null;
  const approvedBase = await approvedBaseOf(clone, approved);
  if (approvedBase === tip && !built) return null;
  const place = `merged with ${pull.base} at ${shortId(tip)}`;
  const now: MergedCommit = built ? { base: tip, commit: built } : await mergedCommitOf(root, tip, pull.head);
  if (now.obstacle === "conflict") return condition("failed", `it conflicts with ${pull.base}`);
  if (now.obstacle)
    throw new UserError(`A trial merge needs git 2.38. Upgrade git, or merge ${pull.base} into the branch.`);

  const earlier = await mergedCommitOf(root, approvedBase, pull.head);
  const modelIds = options.exactOnly ? [] : await unjudgedRules(clone, approved, now, earlier);
  const { problems, undecided, unjudged } = await compareMerged(root, now, earlier, modelIds, options);
  if (problems.length > 0) return condition("failed", `${place}, it breaks the rules: ${listSome(problems, 3)}`);
  if (undecided.length > 0) return condition("unknown", `${place}, it cannot be checked: ${listSome(undecided, 3)}`);
  if (unjudged.length === 0) return condition("met", `it brings no new violation when ${place}`);
  const why = `both it and ${pull.base} have changed what ${listSome(unjudged)} covers, and no model is set up here`;
  // Where the review itself asks no model, English rules are no part of the gate.
  return botReviewsOf(approved).some(({ record }) => !record.isExactOnly)
    ? condition("stale", why)
    : condition("met", `it passes the exact checks when ${place}; the approval did not come from a model either`);
}

/** What `landed`, the new tip of the base, breaks beyond what was approved. It asks no model. */
export async function problemsOfLanded(
  { root }: Clone,
  approved: ApprovedPull,
  landed: string,
  options: ModelCheckOptions,
): Promise<string[]> {
  if (!(await hasSpec(root, approved.tip))) return [];
  const checked = await mergedCommitOf(root, approved.tip, approved.pull.head);
  const { problems, undecided } = await compareMerged(
    root,
    { base: approved.tip, commit: landed },
    checked,
    [],
    options,
  );
  return [...problems, ...undecided];
}

/** What is wrong with `now` and was not with `earlier`, whose findings a maintainer may have accepted. */
async function compareMerged(
  root: string,
  now: MergedCommit,
  earlier: MergedCommit,
  modelIds: readonly string[],
  options: ModelCheckOptions,
): Promise<{ problems: string[]; undecided: string[]; unjudged: readonly string[] }> {
  const nothing = { problems: [], undecided: [], unjudged: [] };
  const errors = await errorsInRules(root, now.commit);
  const baseErrors = await errorsInRules(root, now.base);
  const added = errors.filter((error) => !baseErrors.includes(error));
  const accepted = added.length > 0 ? await errorsInRules(root, earlier.commit) : [];
  const unusable = added.filter((error) => !accepted.includes(error));
  if (unusable.length > 0) return { ...nothing, problems: unusable.map(oneLine) };
  // Broken rules must not block the change that fixes them.
  const fixesRules = baseErrors.length > 0 && errors.length === 0;
  const rules = fixesRules ? { base: now.commit, commit: now.commit } : now;

  const exact = await checkMergedCommit(root, rules, { ...options, exactOnly: true });
  const isBad = (result: Result) => isBlocking(result) || isUndecided(result);
  const exactBefore = exact.report.results.some(isBad)
    ? await checkEarlier(root, earlier, { ...options, exactOnly: true })
    : null;
  const proposed = errors.length === 0 ? await violationsOfProposedRules(root, now, earlier, options) : null;
  const violated = [...violationsBeyond(exact, exactBefore), ...(proposed?.violated ?? [])];
  const wasUndecided = ({ id }: Result) => exactBefore?.report.results.some((old) => old.id === id && isUndecided(old));
  const undecided = exact.report.results.filter((result) => isUndecided(result) && !wasUndecided(result));
  if (violated.length + undecided.length > 0 || modelIds.length === 0)
    return { ...describe(violated, undecided), unjudged: [] };

  const judged = await checkMergedCommit(root, rules, { ...options, only: modelIds });
  if (!judged.hasModel) return { ...nothing, unjudged: modelIds };
  const failed = judged.report.results.filter(isBlocking).map(({ id }) => id);
  const judgedBefore = failed.length > 0 ? await checkEarlier(root, earlier, { ...options, only: failed }) : null;
  return {
    ...describe(violationsBeyond(judged, judgedBefore), judged.report.results.filter(isUndecided)),
    unjudged: [],
  };
}

async function checkEarlier(...[root, earlier, options]: Parameters<typeof checkMergedCommit>) {
  return (await hasSpec(root, earlier.base)) ? checkMergedCommit(root, earlier, options) : null;
}

function describe(violated: readonly Result[], undecided: readonly Result[]) {
  const brief = (text: string) => shorten(oneLine(text), 300).replace(/\.$/, "");
  return {
    problems: violated.flatMap(({ id, findings }) =>
      findings.map(({ path, line, note }) => `${id} at ${path}${line === null ? "" : `:${line}`} (${brief(note)})`),
    ),
    undecided: undecided.map(({ id, incomplete, rationale }) => `${id} (${brief(incomplete ?? rationale)})`),
  };
}

/** The trustworthy reviews that this program posted for this head, oldest first. */
function botReviewsOf({ pull, reviews, listed }: ApprovedPull): PostedReview[] {
  return listed
    .flatMap((login) => postedBy(login, reviews))
    .filter(({ review }) => review.isUnedited && isForHeadAndBase(review, pull))
    .sort((a, b) => a.review.id - b.review.id);
}

/** The base in the latest review that an approver could have read. Without one, where the branch began. */
async function approvedBaseOf(clone: Clone, approved: ApprovedPull): Promise<string> {
  const { root } = clone;
  const { tip, pull } = approved;
  const approvals = approved.approval.reviewerStatuses.filter(({ state }) => state === "approved");
  const read = botReviewsOf(approved).filter(({ review, record }) =>
    approvals
      // Only a maintainer can accept the findings of a request for changes.
      .filter(({ isMaintainer }) => isMaintainer || record.verdict !== "changes-requested")
      .some((status) => (status.review.submittedAt ?? 0) >= (review.submittedAt ?? Number.POSITIVE_INFINITY)),
  );
  if (read.at(-1)?.record.baseCommit === tip || (await mergeBases(root, tip, pull.head)).includes(tip)) {
    return (await latestBaseOf(root, read)) ?? tip;
  }
  // A shallow clone may lack the merge base, or show a wrong one.
  if (await isShallow(root)) await fetchObjects(clone, [`refs/heads/${pull.base}`], "--unshallow");
  const [fork] = await mergeBases(root, tip, pull.head);
  if (fork) return (await latestBaseOf(root, read)) ?? fork;
  throw new UserError(`The head shares no history with ${pull.base}. Rebase the branch onto it.`);
}

/** A force-push to the base branch can remove the commit that a record names. */
async function latestBaseOf(root: string, posted: readonly PostedReview[]): Promise<string | undefined> {
  const commits = posted.flatMap(({ record }) => record.baseCommit ?? []);
  const present = await presentCommits(root, commits);
  return commits.findLast((commit) => present.has(commit));
}

/** The English rules for which the reviewer has not passed this result yet. */
async function unjudgedRules(clone: Clone, approved: ApprovedPull, now: MergedCommit, earlier: MergedCommit) {
  const { root } = clone;
  const { pull, tip } = approved;
  let ids = await rulesToJudgeAgain(root, now, earlier);
  if (ids.length === 0) return ids;
  const passed = botReviewsOf(approved).filter(({ outcome }) => OUTCOMES[outcome].status.state === "success");
  const noted = await readCheckedBase(clone, { head: pull.head, number: pull.number, tip });
  for (const base of [await latestBaseOf(root, passed), noted?.hasPassed ? noted.commit : undefined]) {
    if (base === undefined || base === earlier.base) continue;
    const left = await rulesToJudgeAgain(root, now, await mergedCommitOf(root, base, pull.head));
    ids = ids.filter((id) => left.includes(id));
  }
  return ids;
}
