import type { ParserOptions, Span } from "oxc-parser";
import { firstIndex, lineFinder } from "../../lines.js";
import { type LazyResult, parseLazily } from "./oxc.js";

/**
 * Parses a file and keeps only the top-level statements that contain one of the markers outside comments, each on its own
 * line. Building a whole syntax tree in JavaScript costs five times as much as the parse, and most statements are of
 * no interest. Null when the file has errors.
 */
export function keepImportStatements(code: string, options: ParserOptions, markers: RegExp): string | null {
  const result = parseLazily(code, options);
  if (!result) return null;
  try {
    return result.errors.length === 0 ? keepWith(new RegExp(markers, "g"), code, result) : null;
  } finally {
    result.dispose();
  }
}

function keepWith(markers: RegExp, code: string, { program: { body }, comments }: LazyResult): string {
  const lineAt = lineFinder(code);
  const firstEndingAfter = (spans: ArrayLike<Span>, offset: number) =>
    firstIndex(spans.length, (index) => (spans[index]?.end ?? 0) > offset);
  let kept = "";
  let keptTo = 0;
  let index = -1;
  for (let marker = markers.exec(code); marker; marker = markers.exec(code)) {
    // Imports come in runs, so the next statement is tried before any search.
    const isNext = body[index + 1]?.start === marker.index;
    const comment = isNext ? undefined : comments[firstEndingAfter(comments, marker.index)];
    if (comment && comment.start <= marker.index) {
      markers.lastIndex = comment.end;
      continue;
    }
    index = isNext ? index + 1 : firstEndingAfter(body, marker.index);
    // Decorators lie before the span of an export, so a statement is taken from the end of the one before.
    const start = index === 0 ? 0 : (body[index - 1]?.end ?? 0);
    const end = body[index]?.end ?? code.length;
    kept += `${"\n".repeat(lineAt(start) - lineAt(keptTo))}${code.slice(start, end)};`;
    keptTo = end;
    markers.lastIndex = end;
  }
  return kept;
}
