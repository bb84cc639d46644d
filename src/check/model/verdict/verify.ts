import type { Finding } from "../../../core/report/report.js";
import { compareText, uniqueBy } from "../../../util/collections.js";
import { shorten } from "../../../util/text.js";
import type { Place } from "../prompt/data.js";
import type { Excerpt } from "../prompt/excerpt.js";
import { isFollowUp, isGathering, type Stage } from "../prompt/question.js";
import type { AnswerResult, Citation } from "./answer.js";
import { type CitationSources, lineNamedBy, noteOf, verifyCitation } from "./citation.js";
import { type Claim, claimAt, UNPLACED_FAIL, uniqueClaims } from "./claims.js";

/** The outcome of checking the citations in one `AnswerResult`: those that are real, and the problems with the rest. */
export interface Verification {
  /** Undefined when the answer is unusable. */
  grade?: AnswerResult["grade"];
  /** Violations that the answer itself cites. */
  violations: Finding[];
  /** Earlier violations that it did not clear. */
  uncleared: Finding[];
  /** Violations that it reports without valid evidence. */
  unproven: Claim[];
  /** The evidence for a pass. */
  support: Finding[];
  /** What it quotes for a later request. */
  passages: Finding[];
  /** For each passage whose quote is wrong: the line that it names, or null if there is no such line. */
  misquoted: (Finding | null)[];
  rationale: string;
  /** For a follow-up: whether the full request has to be sent after all. */
  needsMore: boolean;
  /** Empty when the whole answer is valid. */
  problems: string[];
}

const LONGEST_RATIONALE = 4000;

const NOTHING: Verification = {
  violations: [],
  uncleared: [],
  unproven: [],
  support: [],
  passages: [],
  misquoted: [],
  rationale: "",
  needsMore: false,
  problems: [],
};

export function unverified(problem: string, unproven: Claim[]): Verification {
  return { ...NOTHING, unproven, problems: [problem] };
}

export interface VerifyContext {
  stage: Stage;
  citable: CitationSources;
  shown: readonly Excerpt[];
  reportedViolations: readonly Finding[];
  /** Whether a pass needs evidence. */
  strict: boolean;
}

export function verifyResult(result: AnswerResult, context: VerifyContext): Verification {
  const { stage, citable, reportedViolations, strict } = context;
  const { grade } = result;
  let rationale = shorten(result.rationale.trim(), LONGEST_RATIONALE);
  const rejections = (stage === "blame" ? result.preexisting : result.cleared) ?? [];
  const reasonFor = (index: number) => rejections.find(({ number }) => number === index + 1)?.reason.trim();
  const uncleared = reportedViolations.filter((_, index) => !reasonFor(index));
  if (stage === "blame") return { ...NOTHING, grade, uncleared, rationale };

  const isFail = grade === "fail";
  // In a part, the evidence for a pass is one more way to quote a passage.
  const isPassage = !isFail && isGathering(stage);
  const evidence = verifyAll(isPassage ? [] : result.evidence, context);
  const quoted = verifyAll([...(isPassage ? result.evidence : []), ...(result.passages ?? [])], context);
  const byLine = quoted.invalid.map(({ citation }) => lineNamedBy(citation, citable));
  // This verdict does not rest on the passages of a whole scope, so a wrong quote is not worth sending it again.
  const isForgiven = stage === "whole" && !byLine.includes(null);
  const problems = [...evidence.invalid, ...(isForgiven ? [] : quoted.invalid)].map(({ problem }) => problem);

  const violations = isFail ? sortedUnique(evidence.found) : [];
  const proven = new Set([...violations, ...uncleared].map(placeOf));
  const unproven = (isFail ? evidence.invalid : [])
    .filter(({ citation }) => !proven.has(placeOf(citation)))
    .map(({ citation }) => claimAt(citation.path, citation.line, citation.quote));
  const cleared = reportedViolations.flatMap((one, index) => {
    const reason = reasonFor(index);
    return reason ? [{ ...one, note: noteOf(reason) }] : [];
  });
  const support = isFail ? [] : sortedUnique([...evidence.found, ...cleared]).filter(({ quote }) => quote !== null);

  // An answer with no "cleared" at all shows only by citing them again that it considered the earlier violations.
  const citedAgain = new Set(violations.map(placeOf));
  const upholds = (one: Finding) => citedAgain.has(placeOf(one)) || (isFail && result.cleared !== undefined);
  const needsMore = isFollowUp(stage) && (result.needs_more === true || !uncleared.every(upholds));

  if (isFail && proven.size + evidence.invalid.length === 0 && !needsMore) {
    problems.push("a fail must cite a violation");
    unproven.push(UNPLACED_FAIL);
  }
  if (!isFail && uncleared.length > 0 && !needsMore) {
    const numbers = uncleared.map((one) => reportedViolations.indexOf(one) + 1);
    problems.push(`a pass must clear every reported violation, and these are not cleared: ${numbers.join(", ")}`);
    rationale = "The violations that an earlier request found were not cleared.";
  }
  if (strict && !isFail && !isGathering(stage) && !needsMore && support.length + problems.length === 0)
    problems.push('under strict, a pass must quote at least one line in "evidence"');
  return {
    grade,
    violations,
    uncleared,
    unproven: uniqueClaims(unproven),
    support,
    passages: sortedUnique([...quoted.found, ...(isForgiven ? byLine.filter((one) => one !== null) : [])]),
    misquoted: isForgiven ? [] : byLine,
    rationale,
    needsMore,
    problems,
  };
}

function verifyAll(citations: readonly Citation[], { citable, shown }: VerifyContext) {
  const found: Finding[] = [];
  const invalid: { citation: Citation; problem: string }[] = [];
  for (const citation of citations) {
    const checked = verifyCitation(citation, citable, shown);
    if (typeof checked === "string") invalid.push({ citation, problem: checked });
    else found.push(checked);
  }
  return { found, invalid };
}

export function placeOf({ path, line }: Place): string {
  return `${line}:${path}`;
}

/** One finding for each place, by path and line. The first one given for a place is kept. */
export function sortedUnique(findings: readonly Finding[]): Finding[] {
  return uniqueBy(findings, placeOf).sort((a, b) => compareText(a.path, b.path) || (a.line ?? 0) - (b.line ?? 0));
}
