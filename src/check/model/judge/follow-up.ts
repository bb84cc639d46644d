import type { Finding } from "../../../core/report/report.js";
import { placeOf } from "../verdict/verify.js";
import { type AskedInvariant, askAndVerify, type Shown, type VerifiedAnswer } from "./ask-and-verify.js";
import type { Voter } from "./voter.js";

/** An invariant in a request that builds on an earlier verdict. */
export interface FollowUpInvariant extends AskedInvariant {
  reportedViolations: Finding[];
  passages: Finding[];
  /** The violations of that verdict, which are among the reported ones. */
  standing: Finding[];
}

export interface FollowUpOutcome {
  answer: VerifiedAnswer;
  needsFullRequest: boolean;
  /** The violations that only this answer has. The full request has to clear them, or they stand. */
  found: Finding[];
}

/**
 * A follow-up can keep a verdict or add violations to it. If it drops one, the full request decides: the earlier
 * answer may have listed only some of many, so the end of those is no proof of a pass.
 */
export async function askFollowUp<T extends FollowUpInvariant>(
  voter: Voter,
  asked: readonly T[],
  shown: Shown,
): Promise<[T, FollowUpOutcome][]> {
  return (await askAndVerify(voter, asked, shown)).map(([one, answer]) => {
    const places = new Set(answer.violations.map(placeOf));
    const reported = new Set(one.reportedViolations.map(placeOf));
    const hasDropped = one.standing.some((violation) => !places.has(placeOf(violation)));
    const needsFullRequest = answer.incomplete === undefined && (answer.needsMore === true || hasDropped);
    return [one, { answer, needsFullRequest, found: answer.violations.filter((each) => !reported.has(placeOf(each))) }];
  });
}
