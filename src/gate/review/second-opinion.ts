// The author of a pull request may dispute a model's findings, once for each head. Only the fact that they asked is
// used: no word of the comment reaches a model.
import { isSameLogin } from "../../adapters/forges/approval.js";
import { unlessAbsent } from "../../adapters/forges/errors.js";
import { parseRecord } from "../../adapters/forges/record.js";
import { isBlocking, isUndecided, newFindings, statusOf, summarise } from "../../core/report/outcome.js";
import type { Report, Result } from "../../core/report/report.js";
import type { CheckedCommit, ModelCheckOptions } from "./merged-commit.js";
import { postedBy, type ReviewSnapshot } from "./review-state.js";
import { bestEffort, type Reviewer } from "./reviewer.js";

export const SECOND_OPINION_COMMAND = "/invariants second-opinion";
/** On a line of its own, so that quoting the review does not ask for anything. */
const REQUEST = /^[ \t]*`?\/invariants[ \t]+second[- ]opinion\b/im;

/** What the author has disputed on this head. */
export interface Dispute {
  /** If true, `ids` failed and now get their second opinion. If false, it has withdrawn their findings already. */
  isNew: boolean;
  ids: readonly string[];
  /** Of the spec by which they were judged. */
  specDigest: string;
}

export interface SecondOpinion {
  /** Absent when there is no confirming model, so that the first model was asked again. */
  confirmModel?: string;
  wasModelAsked: boolean;
  /** The first results of the invariants that passed the second time. Only a confirming model withdraws them. */
  cleared: Result[];
  upheld: string[];
  /** Why there is no second opinion yet. */
  problem?: string;
}

/** Whether the author has asked for a second opinion that this head has not had. */
export async function isSecondOpinionAsked(reviewer: Reviewer, snapshot: ReviewSnapshot): Promise<boolean> {
  const { pull, current } = snapshot;
  if (current?.outcome !== "violations" || earlierDispute(reviewer.login, snapshot)) return false;
  const comments = await bestEffort(reviewer, "read the comments", unlessAbsent(reviewer.forge.comments(pull.number)));
  return (comments ?? []).some(
    ({ author, body, createdAt }) =>
      isSameLogin(author, pull.author) &&
      // A request from before this review was about other findings.
      (createdAt ?? 0) >= (current.review.submittedAt ?? 0) &&
      REQUEST.test(body) &&
      parseRecord(body) === null,
  );
}

export function newDispute({ current }: ReviewSnapshot): Dispute {
  const { grades = {}, specDigest = "" } = current?.record ?? {};
  return { isNew: true, ids: Object.keys(grades).filter((id) => grades[id] === "fail"), specDigest };
}

/** The forge keeps this, in the review that answered. An edited review uses the request up, but withdraws nothing. */
export function earlierDispute(login: string, { pull, reviews }: ReviewSnapshot): Dispute | undefined {
  const answer = postedBy(login, reviews).findLast(({ record }) => record.head === pull.head && record.withdrawn);
  if (!answer) return undefined;
  const { review, record } = answer;
  const ids = review.isUnedited && record.base === pull.base ? (record.withdrawn ?? []) : [];
  return { isNew: false, ids, specDigest: record.specDigest };
}

/** Has the disputed English rules judged from scratch, by the confirming model if there is one. */
export async function reconsider(
  { report, confirmModel }: CheckedCommit,
  { isNew, ids }: Dispute,
  checkAgain: (options: ModelCheckOptions & { only: string[] }) => Promise<CheckedCommit>,
): Promise<{ report: Report; opinion: SecondOpinion }> {
  // A first model that happens to pass this time withdraws nothing by itself.
  const isDisputed = (result: Result) => result.decided_by === "model" && (isNew || isBlocking(result));
  const candidates = report.results.filter((one) => ids.includes(one.id) && one.skipped_because !== "not-selected");
  const disputed = candidates.filter(isDisputed);
  const describe = ({ id, incomplete, rationale }: Result) => `${id}: ${incomplete ?? rationale}`;
  const unjudged = candidates.find((result) => result.grade === "error" || result.skipped_because === "exact-only");
  const problem = unjudged && describe(unjudged);
  const opinion: SecondOpinion = { confirmModel, wasModelAsked: disputed.length > 0, cleared: [], upheld: [], problem };
  if (disputed.length === 0 || !(isNew || confirmModel)) return { report, opinion };

  const only = disputed.map(({ id }) => id);
  const second = await checkAgain({
    only,
    ...(confirmModel && { model: confirmModel }),
    ...(isNew && { cache: false }),
  });
  const results = report.results.map((first) => {
    const again = second.report.results.find(({ id }) => id === first.id);
    if (!again || !disputed.includes(first)) return first;
    if (isBlocking(again)) {
      opinion.upheld.push(first.id);
      return isBlocking(first) ? first : again;
    }
    if (isUndecided(again)) {
      opinion.problem ??= describe(again);
      return first;
    }
    if (statusOf(first) !== "inherited" && statusOf(first) !== "warning") opinion.cleared.push(first);
    return confirmModel ? again : first;
  });
  return { report: { ...report, results, summary: summarise(results) }, opinion };
}

/** For a later check of the same head by the same rules, which the cache would answer with the first opinion. */
export function withoutWithdrawn(report: Report, { ids }: Dispute): Report {
  const results = report.results.map((result): Result => {
    if (!ids.includes(result.id) || result.decided_by !== "model" || newFindings(result).length === 0) return result;
    return {
      ...result,
      grade: "pass",
      rationale: "A second opinion withdrew the findings.",
      findings: [],
      evidence: [],
    };
  });
  return { ...report, results, summary: summarise(results) };
}
