import type { Finding } from "../../../core/report/report.js";
import { sum } from "../../../util/collections.js";
import { digestOf } from "../../../util/digest.js";
import { digestOfExcerpt, type Excerpt, mergeExcerpts, weightOfExcerpt, wholeOf } from "../prompt/excerpt.js";
import { listFiles } from "../prompt/listing.js";
import { renderReported } from "../prompt/render.js";
import { weightOf } from "../prompt/source.js";
import { containsFinding } from "./cache.js";
import type { ModelInput } from "./model-input.js";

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

/** Lines shown before and after a quote, in order of preference. */
const MARGINS = [
  [4, 12],
  [2, 4],
  [0, 0],
] as const;

export function listingOf(modelInput: ModelInput, room: number): string[] {
  return listFiles([...modelInput.sources.keys()], modelInput.omitted, room / 4);
}

/** The bytes left in a request after the list of files. */
export function roomBeside(listing: readonly string[], room: number): number {
  return room - Buffer.byteLength(listing.join("\n"));
}

/** Shows as much around the findings as fits. Null when even their own lines do not. */
export function buildDecisionInput(
  modelInput: ModelInput,
  reportedViolations: Finding[],
  quoted: readonly Finding[],
  room: number,
): DecisionInput | null {
  const reportedPlaces = new Set(reportedViolations.map(({ path, line }) => `${line}:${path}`));
  const passages = quoted.filter(({ path, line }) => !reportedPlaces.has(`${line}:${path}`));
  const findings = [...reportedViolations, ...passages];
  const listing = listingOf(modelInput, room);
  const notes = sum(findings, (finding) => Buffer.byteLength(renderReported(finding)) + 6);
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
  for (const [before, after] of MARGINS) {
    const excerpts = mergeExcerpts(windowsAround(modelInput, findings, before, after));
    const weight = notes + sum(excerpts, weightOfExcerpt);
    if (weight <= roomBeside(listing, room))
      return { modelInput, reportedViolations, passages, listing, excerpts, weight };
  }
  return null;
}

export function windowsAround(
  modelInput: ModelInput,
  findings: readonly Finding[],
  before: number,
  after: number,
): Excerpt[] {
  return findings.flatMap(({ path, line, quote }) => {
    const source = modelInput.sources.get(path);
    if (!source || line === null) return [];
    const lastLine = line + (quote ?? "").split("\n").length - 1;
    return [{ source, from: Math.max(0, line - 1 - before), to: Math.min(source.lines.length, lastLine + after) }];
  });
}

/** Covers all that the request shows except line numbers, so an edit that touches no passage keeps the decision. */
export function digestOfDecisionInput({ reportedViolations, passages, excerpts, listing }: DecisionInput): string {
  const placed = (finding: Finding) => {
    const index = excerpts.findIndex((excerpt) => containsFinding(excerpt, finding));
    return [finding.path, index, (finding.line ?? 0) - (excerpts[index]?.from ?? 0), finding.note];
  };
  return digestOf(excerpts.map(digestOfExcerpt), reportedViolations.map(placed), passages.map(placed), listing);
}
