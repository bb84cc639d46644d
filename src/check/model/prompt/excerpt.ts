import { groupBy, sum } from "../../../util/collections.js";
import { digestOf } from "../../../util/digest.js";
import { FILE_OVERHEAD, LINE_OVERHEAD, type PromptSource } from "./source.js";
import { scatter, splitStably } from "./split.js";

/** The lines of a source from index `from` up to, but without, index `to`. */
export interface Excerpt {
  source: PromptSource;
  from: number;
  to: number;
}

export function wholeOf(source: PromptSource): Excerpt {
  return { source, from: 0, to: source.lines.length };
}

export function isWhole({ source, from, to }: Excerpt): boolean {
  return from === 0 && to === source.lines.length;
}

const LONGEST_HEADER = 300;

/** The indexes of the lines shown for an excerpt: the headers that it is nested in, then its own. */
export function shownLines({ source, from, to }: Excerpt): number[] {
  const headers = source.enclosing(from).flatMap((header) => {
    // An attribute such as #[cfg(test)] says what the block is.
    let first = header;
    while (header - first < 3 && /^\s*(#\[|@)/.test(source.lines[first - 1] ?? "")) first--;
    return range(first, header + 1).filter((index) => (source.lines[index] ?? "").length <= LONGEST_HEADER);
  });
  return [...headers, ...range(from, to)];
}

/** Covers all that a model sees of an excerpt except the line numbers, so it survives an edit further up. */
export function digestOfExcerpt(excerpt: Excerpt): string {
  const { path, lines } = excerpt.source;
  const shown = shownLines(excerpt).map((index) => lines[index]);
  return digestOf(path, isWhole(excerpt), excerpt.to - excerpt.from, shown);
}

export function weightOfExcerpt(excerpt: Excerpt): number {
  const { path, lines } = excerpt.source;
  return path.length + FILE_OVERHEAD + sum(shownLines(excerpt), (index) => weightOfLine(lines[index] ?? ""));
}

const CONTAINER = /\b(impl|mod|trait|class|interface|namespace|module|object|extension|describe)\b/;
const FUNCTION = /\b(fn|def|func|fun|function)\b/;

/** Whether a line starts a paragraph that is in no function or value: at the top level, or directly in a class. */
export function startsItem(source: PromptSource, index: number): boolean {
  const { lines } = source;
  if (lines[index - 1]?.trim() !== "" || /^\s*($|[})\]])/.test(lines[index] ?? "")) return false;
  return source.enclosing(index).every((at) => CONTAINER.test(lines[at] ?? "") && !FUNCTION.test(lines[at] ?? ""));
}

/**
 * Cuts a file of over `limit` bytes into pieces of up to `target`. An item, such as a function, is kept in one piece
 * unless it is over `limit` itself.
 */
export function cutIntoPieces(source: PromptSource, limit: number, target = limit): Excerpt[] {
  const { lines } = source;
  if (source.weight <= limit || lines.length === 0) return [wholeOf(source)];
  const weights = lines.map(weightOfLine);
  const ranks = lines.map((line, index) => {
    const startsParagraph = lines[index - 1]?.trim() === "";
    const penalty = /^\s*($|[})\]])/.test(line) ? 100 : startsParagraph ? 0 : 3;
    return 2 * source.enclosing(index).length + penalty + scatter(lines.slice(index, index + 3).join("\n"));
  });
  const starts = range(0, lines.length).filter((index) => index === 0 || startsItem(source, index));
  const itemWeights = starts.map((from, item) => sum(weights.slice(from, starts[item + 1]), Number));
  const itemRanks = starts.map((from) => ranks[from] ?? 0);
  return splitStably(itemWeights, itemRanks, { limit: target }).flatMap(([first, next]) => {
    const [start = 0, end] = [starts[first], starts[next]];
    const runs = splitStably(weights.slice(start, end), ranks.slice(start, end), { limit });
    return runs.map(([from, to]) => ({ source, from: start + from, to: start + to }));
  });
}

/** Packs pieces, in order, into the parts that requests carry. Keeps a file together where it can. */
export function packIntoParts(pieces: readonly Excerpt[], limit: number): Excerpt[][] {
  const ranks = pieces.map(({ source, from }, index) =>
    source === pieces[index - 1]?.source
      ? 1 + scatter(source.lines.slice(from, from + 3).join("\n"))
      : scatter(source.path),
  );
  // Every request repeats the instructions, so the parts are few and full.
  const runs = splitStably(pieces.map(weightOfExcerpt), ranks, { limit, fill: true });
  return runs.map(([from, to]) => pieces.slice(from, to));
}

/** Joins the excerpts of a file that touch or overlap. */
export function mergeExcerpts(excerpts: readonly Excerpt[]): Excerpt[] {
  return [...groupBy(excerpts, (excerpt) => excerpt.source).values()].flatMap((ofFile) => {
    const merged: Excerpt[] = [];
    for (const next of ofFile.sort((a, b) => a.from - b.from)) {
      const last = merged.at(-1);
      if (last && next.from <= last.to) last.to = Math.max(last.to, next.to);
      else merged.push({ ...next });
    }
    return merged;
  });
}

function weightOfLine(line: string): number {
  return Buffer.byteLength(line) + LINE_OVERHEAD;
}

function range(from: number, to: number): number[] {
  return Array.from({ length: to - from }, (_, offset) => from + offset);
}
