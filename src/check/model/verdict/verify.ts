import { posix } from "node:path";
import type { Finding } from "../../../core/report/report.js";
import { compareText, uniqueBy } from "../../../util/collections.js";
import { oneLine, shorten } from "../../../util/text.js";
import type { Excerpt } from "../prompt/excerpt.js";
import type { PromptSource } from "../prompt/source.js";
import type { AnswerResult, Citation } from "./answer.js";
import { locateQuote } from "./quote.js";

/** What citations are checked against. */
export interface CitationSources {
  /** The files of the scope that a model may see, by path. */
  sources: ReadonlyMap<string, PromptSource>;
  /** Whether the scope would hold this path, and the repository has nothing there. */
  isMissing(path: string): boolean;
}

/** The outcome of checking the citations in one `AnswerResult`: those that are real, and the problems with the rest. */
export interface Verification {
  /** Violations that the answer itself cites. */
  violations: Finding[];
  /** Earlier violations that it did not clear. */
  uncleared: Finding[];
  passages: Finding[];
  rationale: string;
  /** Empty when the whole answer is valid. */
  problems: string[];
}

const LONGEST_NOTE = 600;
const LONGEST_RATIONALE = 4000;

export function unverified(problem: string): Verification {
  return { violations: [], uncleared: [], passages: [], rationale: "", problems: [problem] };
}

export interface VerifyContext {
  citable: CitationSources;
  shown: readonly Excerpt[];
  reportedViolations: readonly Finding[];
  /**
   * For a repair: the valid part of the first answer, so that a verified violation is kept even if the second answer
   * omits it.
   */
  earlier?: Verification;
}

export function verifyResult(
  result: AnswerResult,
  { citable, shown, reportedViolations, earlier }: VerifyContext,
): Verification {
  const problems: string[] = [];
  const verify = (citations: readonly Citation[]) =>
    citations.flatMap((citation) => {
      const checked = verifyCitation(citation, citable, shown);
      if (typeof checked !== "string") return [checked];
      problems.push(checked);
      return [];
    });

  const isFail = result.grade === "fail";
  const evidence = verify(result.evidence);
  const violations = sortedUnique([...(isFail ? evidence : []), ...(earlier?.violations ?? [])]);
  const passages = sortedUnique([
    ...(isFail ? [] : evidence),
    ...verify(result.passages ?? []),
    ...(earlier?.passages ?? []),
  ]);
  const cleared = new Set(result.cleared?.filter(({ reason }) => reason.trim() !== "").map(({ number }) => number));
  const uncleared = reportedViolations.filter((_, index) => !cleared.has(index + 1));

  if (isFail && violations.length + uncleared.length + problems.length === 0)
    problems.push("a fail must cite a violation");
  if (!isFail && uncleared.length > 0) {
    const numbers = reportedViolations.flatMap((_, index) => (cleared.has(index + 1) ? [] : [index + 1]));
    problems.push(`a pass must clear every reported violation, and these are not cleared: ${numbers.join(", ")}`);
  }
  let rationale = shorten(result.rationale.trim(), LONGEST_RATIONALE);
  if (!isFail && violations.length > 0) rationale = earlier?.rationale ?? "";
  else if (!isFail && uncleared.length > 0)
    rationale = "The violations that an earlier request found were not cleared.";
  return { violations, uncleared, passages, rationale, problems };
}

/** The finding that a citation proves, or why it proves none. */
export function verifyCitation(
  citation: Citation,
  citable: CitationSources,
  shown: readonly Excerpt[] = [],
): Finding | string {
  const written = posix.normalize(citation.path.trim());
  const source = [citation.path, written, written.normalize("NFC"), written.normalize("NFD")]
    .map((path) => citable.sources.get(path))
    .find(Boolean);
  const note = shorten(oneLine(citation.note), LONGEST_NOTE);
  const named = shorten(JSON.stringify(citation.path), 200);

  if (!source) {
    if (citation.line !== null || citation.quote !== null) return `${named} is not a file in the scope`;
    if (citable.isMissing(written)) return { path: written, line: null, quote: null, note };
    return `${named} is cited as lacking, but it exists or is outside the scope`;
  }
  // An empty file can lack something, and has nothing to quote.
  if (source.text.trim() === "" && citation.quote?.trim() === "")
    return { path: source.path, line: 1, quote: "", note };
  if (citation.quote === null) return `${named} exists, so citing it takes a line and a quote`;
  const isShown = (line: number) => shown.some((one) => one.source === source && one.from < line && line <= one.to);
  const found = locateQuote(source.text, citation.quote, citation.line ?? 1, isShown);
  return found
    ? { path: source.path, ...found, note }
    : `${named} does not contain ${shorten(JSON.stringify(citation.quote), 120)}`;
}

/** One finding for each place, by path and line. The first one given for a place is kept. */
export function sortedUnique(findings: readonly Finding[]): Finding[] {
  return uniqueBy(findings, ({ path, line }) => `${line}:${path}`).sort(
    (a, b) => compareText(a.path, b.path) || (a.line ?? 0) - (b.line ?? 0),
  );
}
