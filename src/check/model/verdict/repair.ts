import type { Finding } from "../../../core/report/report.js";
import { listSome } from "../../../util/text.js";
import { type CitationSources, sourceAt } from "./citation.js";
import type { Claim } from "./claims.js";
import { locateQuote } from "./quote.js";
import { placeOf, sortedUnique, type Verification } from "./verify.js";

/**
 * Joins an answer with its repair. A repair may correct evidence, but it cannot take anything back: a model that is
 * told that its quote is wrong will readily agree that nothing is.
 */
export function withRepair(first: Verification, repair: Verification, citable: CitationSources): Verification {
  const addedTo = (key: "violations" | "uncleared" | "passages") => {
    const known = new Set(first[key].map(placeOf));
    return repair[key].filter((finding) => !known.has(placeOf(finding)));
  };
  const problems = [...repair.problems];
  const added = [...addedTo("violations"), ...addedTo("uncleared")];
  const dropped = first.unproven
    .filter((claim) => added.length < first.unproven.length || !added.some((one) => mayCorrect(one, claim, citable)))
    .map(({ description }) => description);
  if (dropped.length > 0)
    problems.push(`it reported ${listSome(dropped, 3)}, and then dropped that instead of correcting it`);

  // A passage whose quote was wrong is still shown to the deciding request, by its line.
  const areCorrected = addedTo("passages").length >= first.misquoted.length;
  const byLine = areCorrected ? [] : first.misquoted.filter((one): one is Finding => one !== null);
  if (!areCorrected && addedTo("passages").length + byLine.length < first.misquoted.length)
    problems.push("it dropped a passage instead of correcting it");

  const keepsUncleared = first.grade === "fail" || repair.grade === undefined;
  const uncleared = sortedUnique([...repair.uncleared, ...(keepsUncleared ? first.uncleared : [])]);
  const violations = sortedUnique([...repair.violations, ...first.violations]);
  const isOverruled = repair.grade !== "fail" && first.grade === "fail" && violations.length + uncleared.length > 0;
  return {
    ...repair,
    violations,
    uncleared,
    passages: sortedUnique([...repair.passages, ...first.passages, ...byLine]),
    support: sortedUnique([...repair.support, ...first.support]),
    rationale: isOverruled || repair.grade === undefined ? first.rationale : repair.rationale,
    needsMore: first.needsMore || repair.needsMore,
    problems,
  };
}

/** A correction keeps the file or the quote. Any other violation may be an old one, which a baseline would hide. */
function mayCorrect(finding: Finding, { path, quote }: Claim, citable: CitationSources): boolean {
  const source = path === undefined ? undefined : sourceAt(path, citable);
  return !source || source.path === finding.path || locateQuote(finding.quote ?? "", quote ?? "", 1) !== null;
}
