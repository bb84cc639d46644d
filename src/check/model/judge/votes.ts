import type { Finding, Result } from "../../../core/report/report.js";
import { groupBy } from "../../../util/collections.js";
import { placeOf, sortedUnique } from "../verdict/verify.js";
import { failedJudgement, gradeOf, type Judgement } from "./judgement.js";

export type VoteCounts = NonNullable<Result["votes"]>;

/** The majority of independent judgements. An answer that failed counts for neither side, and a tie is a fail. */
export function countVotes(judgements: readonly Judgement[]): { judgement: Judgement; votes: VoteCounts } {
  const graded = (grade: keyof VoteCounts) => judgements.filter((judgement) => gradeOf(judgement) === grade);
  const [passes, fails, errors] = [graded("pass"), graded("fail"), graded("error")];
  const votes = { pass: passes.length, fail: fails.length, error: errors.length };
  const half = judgements.length / 2;

  const pass = passes.find(({ support }) => support.length > 0) ?? passes[0];
  if (pass && passes.length > half) return { votes, judgement: pass };
  if (fails[0] && fails.length >= half) {
    // The list of findings is complete only if a majority of the votes are complete.
    const complete = fails.filter((judgement) => judgement.incomplete === undefined);
    const incomplete =
      complete.length + passes.length > half
        ? undefined
        : judgements.find((one) => one.incomplete !== undefined)?.incomplete;
    return { votes, judgement: { ...(complete[0] ?? fails[0]), incomplete, violations: agreedFindings(fails, half) } };
  }
  const [error = failedJudgement("No answer was asked for.")] = errors;
  return {
    votes,
    judgement: votes.pass + votes.fail > 0 ? { ...error, incomplete: `No majority. ${error.incomplete}` } : error,
  };
}

/**
 * When an old violation makes every vote a fail, a finding that only one vote reports must not block the change.
 * Votes may cite different lines for one violation, so the findings that lack a majority are voted on together.
 */
function agreedFindings(fails: readonly Judgement[], half: number): Finding[] {
  const all = fails.flatMap(({ violations }) => violations);
  const citing = groupBy(all, placeOf);
  const isAgreed = (finding: Finding) => (citing.get(placeOf(finding))?.length ?? 0) >= half;
  const seeingMore = fails.filter(
    ({ violations, incomplete }) => incomplete !== undefined || !violations.every(isAgreed),
  );
  return sortedUnique(seeingMore.length >= half ? all : all.filter(isAgreed));
}
