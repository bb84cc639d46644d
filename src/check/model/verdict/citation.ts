import { posix } from "node:path";
import type { Finding } from "../../../core/report/report.js";
import { oneLine, shorten } from "../../../util/text.js";
import type { Excerpt } from "../prompt/excerpt.js";
import type { PromptSource } from "../prompt/source.js";
import type { Citation } from "./answer.js";
import { locateQuote } from "./quote.js";

/** What citations are checked against. */
export interface CitationSources {
  /** The files of the scope that a model may see, by path. */
  sources: ReadonlyMap<string, PromptSource>;
  /** Whether the scope would hold this path, and the repository has nothing there. */
  isMissing(path: string): boolean;
}

const LONGEST_NOTE = 600;

export function noteOf(text: string): string {
  return shorten(oneLine(text), LONGEST_NOTE);
}

/** The finding that a citation proves, or why it proves none. */
export function verifyCitation(
  citation: Citation,
  citable: CitationSources,
  shown: readonly Excerpt[] = [],
): Finding | string {
  const written = posix.normalize(citation.path.trim());
  const source = sourceAt(citation.path, citable);
  const note = noteOf(citation.note);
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

/** The line that a citation names, whatever it quotes. Null if there is none, or it is blank. */
export function lineNamedBy({ path, line, note }: Citation, citable: CitationSources): Finding | null {
  const source = sourceAt(path, citable);
  const quote = line === null ? undefined : source?.lines[line - 1]?.trim();
  return source && quote ? { path: source.path, line, quote, note: noteOf(note) } : null;
}

export function sourceAt(path: string, { sources }: CitationSources): PromptSource | undefined {
  const written = posix.normalize(path.trim());
  return [path, written, written.normalize("NFC"), written.normalize("NFD")]
    .map((one) => sources.get(one))
    .find(Boolean);
}
