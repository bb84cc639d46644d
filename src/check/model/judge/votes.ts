import type { Finding, Result } from "../../../core/report/report.js";
import { groupBy } from "../../../util/collections.js";
import { inOrder } from "../verdict/verify.js";
import { failedJudgement, gradeOf, type Judgement } from "./judgement.js";

export type VoteCounts = NonNullable<Result["votes"]>;

/** The majority of independent opinions. An answer that failed counts for neither side, and a tie is a fail. */
export function countVotes(opinions: readonly Judgement[]): { opinion: Judgement; votes: VoteCounts } {
  const graded = (grade: keyof VoteCounts) => opinions.filter((opinion) => gradeOf(opinion) === grade);
  const [passes, fails, errors] = [graded("pass"), graded("fail"), graded("error")];
  const votes = { pass: passes.length, fail: fails.length, error: errors.length };
  const half = opinions.length / 2;

  if (passes[0] && passes.length > half) return { votes, opinion: passes[0] };
  if (fails[0] && fails.length >= half) {
    // The list of findings is complete only if a majority of the votes are sound.
    const sound = fails.filter((opinion) => opinion.flaw === undefined);
    const flaw = sound.length + passes.length > half ? undefined : opinions.find((one) => one.flaw !== undefined)?.flaw;
    return { votes, opinion: { ...(sound[0] ?? fails[0]), flaw, violations: agreedFindings(fails, half) } };
  }
  const [error = failedJudgement("No answer was asked for.")] = errors;
  return { votes, opinion: votes.pass + votes.fail > 0 ? { ...error, flaw: `No majority. ${error.flaw}` } : error };
}

/**
 * Where an old violation makes every vote a fail, a stray finding of one vote must not ride along and block.
 * Votes may cite different lines for one violation, so the findings that lack a majority are voted on together.
 */
function agreedFindings(fails: readonly Judgement[], half: number): Finding[] {
  const placeOf = ({ path, line }: Finding) => `${line}:${path}`;
  const all = fails.flatMap(({ violations }) => violations);
  const citing = groupBy(all, placeOf);
  const isAgreed = (finding: Finding) => (citing.get(placeOf(finding))?.length ?? 0) >= half;
  const seeingMore = fails.filter(({ violations, flaw }) => flaw !== undefined || !violations.every(isAgreed));
  return inOrder(seeingMore.length >= half ? all : all.filter(isAgreed));
}
