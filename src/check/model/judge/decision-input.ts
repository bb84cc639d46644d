import type { Finding } from "../../../core/report/report.js";
import { sum } from "../../../util/collections.js";
import { digestOf } from "../../../util/digest.js";
import { digestOfExcerpt, type Excerpt, mergeExcerpts, weightOfExcerpt, wholeOf } from "../prompt/excerpt.js";
import { listFiles } from "../prompt/listing.js";
import { renderReported } from "../prompt/render.js";
import { type PromptSource, weightOf } from "../prompt/source.js";
import { type Margins, windowsAround } from "../prompt/windows.js";
import { placeOf } from "../verdict/verify.js";
import { containsFinding } from "./cache.js";
import type { ModelInput } from "./model-input.js";
import { roomFor, type Voter } from "./voter.js";

/** What a deciding request shows for one invariant. */
export interface DecisionInput {
  modelInput: ModelInput;
  reportedViolations: Finding[];
  passages: Finding[];
  excerpts: Excerpt[];
  listing: string[];
  /** Its size in a prompt, without the listing, which invariants over the same files share. */
  weight: number;
}

export const WIDEST_MARGINS: Margins = [4, 12];
/** In order of preference. */
const MARGINS: Margins[] = [WIDEST_MARGINS, [2, 4], [0, 0]];
const SAMPLE_FILES = 3;

export function listingOf(modelInput: ModelInput, room: number): string[] {
  return listFiles([...modelInput.sources.keys()], modelInput.omitted, room / 4);
}

/** The bytes left in a request after the list of files. */
export function roomBeside(listing: readonly string[], room: number): number {
  return room - Buffer.byteLength(listing.join("\n"));
}

/** Shows as much around the findings as fits. Null when even their own lines do not. */
export function buildDecisionInput(
  voter: Voter,
  modelInput: ModelInput,
  reportedViolations: Finding[],
  quoted: readonly Finding[],
): DecisionInput | null {
  const room = roomFor(voter, modelInput);
  const reportedPlaces = new Set(reportedViolations.map(placeOf));
  const passages = quoted.filter((passage) => !reportedPlaces.has(placeOf(passage)));
  const findings = [...reportedViolations, ...passages];
  const listing = listingOf(modelInput, room);
  const notes = weightOfNotes(findings);
  const sources = [...modelInput.sources.values()];
  if (weightOf(sources) <= room) {
    return {
      modelInput,
      reportedViolations,
      passages,
      listing,
      excerpts: sources.map(wholeOf),
      weight: notes + weightOf(sources),
    };
  }
  for (const margins of MARGINS) {
    const windows = windowsAround(modelInput.sources, findings, margins);
    const excerpts = windows.length > 0 || !voter.strict ? mergeExcerpts(windows) : sampleOf(sources, margins);
    const weight = notes + sum(excerpts, weightOfExcerpt);
    if (weight <= roomBeside(listing, room))
      return { modelInput, reportedViolations, passages, listing, excerpts, weight };
  }
  return null;
}

/** The size in a prompt of the rows that list these findings. */
export function weightOfNotes(findings: readonly Finding[]): number {
  return sum(findings, (finding) => Buffer.byteLength(renderReported(finding)) + 6);
}

/** A strict pass has to cite a line. When the readers quoted nothing, it is shown the starts of a few files. */
function sampleOf(sources: readonly PromptSource[], [, after]: Margins): Excerpt[] {
  const some = sources.filter(({ bytes }) => bytes > 0).slice(0, SAMPLE_FILES);
  return some.map((source) => ({ source, from: 0, to: Math.min(source.lines.length, after) }));
}

/** Covers all that the request shows except line numbers, so an edit that touches no passage keeps the decision. */
export function digestOfDecisionInput({ reportedViolations, passages, excerpts, listing }: DecisionInput): string {
  const placed = (finding: Finding) => {
    const index = excerpts.findIndex((excerpt) => containsFinding(excerpt, finding));
    return [finding.path, index, (finding.line ?? 0) - (excerpts[index]?.from ?? 0), finding.note];
  };
  return digestOf(excerpts.map(digestOfExcerpt), reportedViolations.map(placed), passages.map(placed), listing);
}
