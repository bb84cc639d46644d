import type { Result } from "../report/report.js";
import { inOrder } from "../verdict/verify.js";
import { flawed, gradeOf, type Opinion } from "./opinion.js";

export type Split = NonNullable<Result["votes"]>;

/** The majority of independent opinions. An answer that failed counts for neither side, and a tie is a fail. */
export function tally(opinions: readonly Opinion[]): { opinion: Opinion; votes: Split } {
  const graded = (grade: keyof Split) => opinions.filter((opinion) => gradeOf(opinion) === grade);
  const [passes, fails, errors] = [graded("pass"), graded("fail"), graded("error")];
  const votes = { pass: passes.length, fail: fails.length, error: errors.length };
  const half = opinions.length / 2;

  if (passes[0] && passes.length > half) return { votes, opinion: passes[0] };
  if (fails[0] && fails.length >= half) {
    const soundest = fails.find((opinion) => opinion.flaw === undefined) ?? fails[0];
    return { votes, opinion: { ...soundest, violations: inOrder(fails.flatMap((opinion) => opinion.violations)) } };
  }
  const [error = flawed("No answer was asked for.")] = errors;
  return { votes, opinion: votes.pass + votes.fail > 0 ? { ...error, flaw: `No majority. ${error.flaw}` } : error };
}
