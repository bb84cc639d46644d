// A violation can span an edit and untouched code: a second copy, a caller, the function that a new line calls. Such
// code nearly always shares a rare name or literal with the edit, so it is found without a model.
import { groupBy, sum } from "../../../util/collections.js";
import { type Excerpt, weightOfExcerpt } from "./excerpt.js";
import type { PromptSource } from "./source.js";
import { windowAround } from "./windows.js";

const WORD = /[\p{L}_][\p{L}\p{N}_]{2,}|\d[\d._]*\d/gu;
const DEFINED_NAME =
  /\b(?:fn|func|function|def|class|struct|enum|trait|interface|type|const|static|let|var|val)\s+(?:\([^)]*\)\s*)?([\p{L}_][\p{L}\p{N}_]*)/gu;
/** A word on more lines than this says little, so only its definitions are shown. */
const MOST_USES = 8;

function wordsOf(lines: readonly string[]): Set<string> {
  return new Set(lines.flatMap((line) => line.match(WORD) ?? []));
}

function defines(line: string, word: string): boolean {
  return [...line.matchAll(DEFINED_NAME)].some(([, name]) => name === word);
}

/** The lines outside `shown` that share a word with `edited`, rarest word first, in up to `room` bytes. */
export function relatedExcerpts(
  sources: readonly PromptSource[],
  edited: readonly string[],
  shown: readonly Excerpt[],
  room: number,
): Excerpt[] {
  const wanted = wordsOf(edited);
  const uses = sources.flatMap((source) => {
    const known = shown.filter((excerpt) => excerpt.source === source);
    return source.lines.flatMap((text, index) => {
      if (known.some(({ from, to }) => from <= index && index < to)) return [];
      const line = { source, from: index, to: index + 1 };
      return [...wordsOf([text])].filter((word) => wanted.has(word)).map((word) => ({ word, text, line }));
    });
  });
  const ranked = [...groupBy(uses, ({ word }) => word).values()]
    .map((all) => (all.length <= MOST_USES ? all : all.filter(({ text, word }) => defines(text, word))))
    .filter(({ length }) => length <= MOST_USES)
    .sort((a, b) => a.length - b.length)
    .flat();
  const definitions = new Set(ranked.filter(({ text, word }) => defines(text, word)).map(({ line }) => line));

  // Bare lines take the first half of the room, so that one long definition does not crowd out the other matches.
  const lines = takeWithin([...new Set(ranked.map(({ line }) => line))], room / 2);
  const windows = lines
    .toSorted((a, b) => Number(definitions.has(b)) - Number(definitions.has(a)))
    .map((line) => windowAround(line.source, [line.from, line.to], definitions.has(line) ? [1, 24] : [3, 3]));
  return [...lines, ...takeWithin(windows, room - sum(lines, weightOfExcerpt))];
}

/** The candidates that share the most rare words with `edited`, in up to `room` bytes. */
export function mostAlike(candidates: readonly Excerpt[], edited: readonly Excerpt[], room: number): Excerpt[] {
  const linesOf = ({ source, from, to }: Excerpt) => source.lines.slice(from, to);
  const wanted = wordsOf(edited.flatMap(linesOf));
  const shared = candidates.map((one) => [...wordsOf(linesOf(one))].filter((word) => wanted.has(word)));
  const holders = groupBy(shared.flat(), (word) => word);
  const scored = candidates.map((excerpt, index) => ({
    excerpt,
    score: sum(shared[index] ?? [], (word) => 1 / (holders.get(word)?.length ?? 1)),
  }));
  const ranked = scored.filter(({ score }) => score >= 1).sort((a, b) => b.score - a.score);
  return takeWithin(
    ranked.map(({ excerpt }) => excerpt),
    room,
  );
}

function takeWithin(excerpts: readonly Excerpt[], room: number): Excerpt[] {
  let left = room;
  return excerpts.filter((excerpt) => {
    const weight = weightOfExcerpt(excerpt);
    if (weight > left) return false;
    left -= weight;
    return true;
  });
}
