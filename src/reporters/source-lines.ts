import type { Finding } from "../core/report/report.js";
import { linesOf } from "../util/decode.js";
import type { CheckedFiles } from "./render-options.js";

export type LinesOf = (path: string) => readonly string[];

/** A minified line may have thousands of findings, so only its start is compared without its spacing. */
const MOST_COMPARED = 2000;

/** Splits each file once, however many findings it has. A file that cannot be shown has no lines. */
export function sourceLines(source: CheckedFiles | undefined): LinesOf {
  const known = new Map<string, string[]>();
  return (path) => {
    const lines = known.get(path) ?? linesOf(source?.textOf(path) ?? "");
    known.set(path, lines);
    return lines;
  };
}

/** The lines of the quote, without the ellipsis that ends one that was cut short. */
export function quotedLines({ quote }: Finding): string[] {
  return (quote ?? "").trim().replace(/…$/, "").split(/\r?\n/);
}

export function withoutSpace(text: string): string {
  return text.replace(/\s+/g, "");
}

/** The file's line that a finding points at. Null unless it holds the quote, as it may not for a saved report. */
export function lineAt(finding: Finding, lines: readonly string[]): string | null {
  const line = finding.line === null ? undefined : lines[finding.line - 1];
  if (line === undefined) return null;
  const [quoted = ""] = quotedLines(finding);
  if (line.includes(quoted)) return line;
  // A quote may differ from the file in its spacing, and so in where its lines end.
  const start = (finding.line ?? 1) - 1;
  const passage = lines
    .slice(start, start + 20)
    .map((text) => text.slice(0, MOST_COMPARED))
    .join("");
  const at = withoutSpace(passage).indexOf(withoutSpace(quoted));
  return at !== -1 && at < withoutSpace(line.slice(0, MOST_COMPARED)).length ? line : null;
}
