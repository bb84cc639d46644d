import type { Finding } from "../../core/report/report.js";
import { lineAt, quotedLines } from "../source-lines.js";
import { keepEnd, keepStart, widthOf } from "./columns.js";
import { type Colourise, type TextStyle, visible } from "./style.js";

const MOST_QUOTED_LINES = 6;
/** In code units: more than fill the widest frame, so that the frame is what cuts the line. */
const MOST_BESIDE_QUOTE = 500;

interface Row {
  number: number;
  text: string;
  /** The part of the line that the finding quotes. Null for a line around it. */
  quoted: string | null;
}

export interface FrameStyle {
  style: TextStyle;
  paint: Colourise;
  /** How many lines to show before and after. */
  around: number;
}

/** A finding's lines, numbered, with the quote underlined. Without the file's lines, the quote stands alone. */
export function codeFrame(finding: Finding, lines: readonly string[], { style, paint, around }: FrameStyle): string[] {
  const rows = dedent(rowsOf(finding, lines, around));
  const digits = String(rows.at(-1)?.number).length;
  const gutter = (label: number | "") => style.dim(`${String(label).padStart(digits)} │`);
  const room = style.columns - digits - 7;
  const isOneLine = quotedLines(finding).length === 1;
  return rows.flatMap(({ number, text, quoted }) => {
    if (quoted === null) return [`    ${gutter(number)} ${style.dim(keepStart(visible(text), room))}`];
    const { shown, start, width } = focus(text, quoted, room);
    const row = `  ${paint(">")} ${gutter(number)} ${shown}`.trimEnd();
    // Carets under a whole line would say no more than the arrow does.
    const isPart = isOneLine && width > 0 && quoted !== text.trim();
    return isPart ? [row, `    ${gutter("")} ${" ".repeat(start)}${paint("^".repeat(width))}`] : [row];
  });
}

function rowsOf(finding: Finding, lines: readonly string[], around: number): Row[] {
  const { line: first, quote } = finding;
  if (first === null) return [];
  const all = quotedLines(finding);
  const quotes = all.slice(0, MOST_QUOTED_LINES);
  if (lineAt(finding, lines) === null) {
    return quote ? quotes.map((text, index) => ({ number: first + index, text, quoted: text.trim() })) : [];
  }
  const from = Math.max(1, first - around);
  const to = first + quotes.length - 1 + (all.length > quotes.length ? 0 : around);
  return lines
    .slice(from - 1, to)
    .map((text, index) => {
      const quoted = quotes[from + index - first]?.trim() ?? null;
      return { number: from + index, text: nearQuote(quoted ?? "", text), quoted };
    })
    .filter(({ text, quoted }) => quoted !== null || text.trim() !== "");
}

/** A minified line may have thousands of findings, and each frame shows only a little of it. */
function nearQuote(quoted: string, line: string): string {
  const start = Math.max(0, line.indexOf(quoted));
  return line.slice(Math.max(0, start - MOST_BESIDE_QUOTE), start + quoted.length + MOST_BESIDE_QUOTE);
}

/** Deeply nested code would otherwise spend the frame's width on its indent. */
function dedent(rows: readonly Row[]): Row[] {
  const indentOf = (text: string) => visible(/^[ \t]*/.exec(text)?.[0] ?? "").length;
  const shared = Math.min(...rows.filter(({ text }) => text.trim() !== "").map(({ text }) => indentOf(text)));
  return rows.map((row) => ({
    ...row,
    text: " ".repeat(Math.max(0, indentOf(row.text) - shared)) + row.text.trim(),
  }));
}

/** As much of a line as fits, with the quote in view, and the columns that the quote takes there. */
function focus(text: string, quoted: string, room: number): { shown: string; start: number; width: number } {
  const index = text.indexOf(quoted);
  if (index === -1) return { shown: keepStart(visible(text), room), start: 0, width: 0 };
  const quoteWidth = widthOf(keepStart(visible(quoted), room));
  const rest = keepStart(visible(text.slice(index)), room);
  // The lead takes what the rest of the line leaves, or else half of what the quote leaves.
  const spare = Math.max(room - widthOf(rest), Math.floor((room - quoteWidth) / 2), Math.floor(room / 5));
  const isQuoteInView = widthOf(keepEnd(visible(text.slice(0, index)), room)) + quoteWidth < room;
  const lead = keepEnd(visible(text.slice(0, index)), isQuoteInView ? room : spare);
  const start = widthOf(lead);
  const tail = keepStart(rest, room - start);
  return { shown: lead + tail, start, width: Math.min(quoteWidth, widthOf(tail)) };
}
