import type { Finding } from "../../../core/report/report.js";
import { type Excerpt, startsItem } from "./excerpt.js";
import type { PromptSource } from "./source.js";

/** The numbers of lines to show before and after a quote. */
export type Margins = readonly [before: number, after: number];

/** A note may speak of the lines just below its quote, even if they are another item. */
const LINES_ALWAYS_AFTER = 4;

/** The indexes of a finding's first line, and of the line after its last. */
export function linesOfFinding({ line, quote }: Finding): [from: number, to: number] {
  const from = (line ?? 1) - 1;
  return [from, from + (quote ?? "").split("\n").length];
}

/** Some lines with their margins, which stop where another function or type starts. */
export function windowAround(source: PromptSource, lines: [number, number], [before, after]: Margins): Excerpt {
  let [from, to] = lines;
  while (from > Math.max(0, lines[0] - before) && !startsItem(source, from)) from--;
  const end = Math.min(source.lines.length, lines[1] + after);
  while (to < end && (to < lines[1] + LINES_ALWAYS_AFTER || !startsItem(source, to))) to++;
  return { source, from, to: Math.min(to, end) };
}

/** A window for each finding that has a line. */
export function windowsAround(
  sources: ReadonlyMap<string, PromptSource>,
  findings: readonly Finding[],
  margins: Margins,
): Excerpt[] {
  return findings.flatMap((finding) => {
    const source = sources.get(finding.path);
    return source && finding.line !== null ? [windowAround(source, linesOfFinding(finding), margins)] : [];
  });
}
