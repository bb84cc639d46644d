// Text by the columns that it takes in a terminal. string-width does the measuring too, but builds a segmenter as it
// loads, which a report in plain ASCII should not wait for.
import { eastAsianWidth } from "get-east-asian-width";

const NARROW = /^[ -~·…]*$/;
let segmenter: Intl.Segmenter | undefined;

function charactersOf(text: string): string[] {
  if (NARROW.test(text)) return [...text];
  segmenter ??= new Intl.Segmenter();
  return Array.from(segmenter.segment(text), ({ segment }) => segment);
}

function widthOfCharacter(character: string): number {
  if (NARROW.test(character)) return character.length;
  if (/^[\p{Mn}\p{Me}\p{Cf}]+$/u.test(character)) return 0;
  return /\p{Emoji_Presentation}|\uFE0F/u.test(character) ? 2 : eastAsianWidth(character.codePointAt(0) ?? 0);
}

export function widthOf(text: string): number {
  if (NARROW.test(text)) return text.length;
  return charactersOf(text).reduce((width, character) => width + widthOfCharacter(character), 0);
}

/** Far more code units than fill a column. It spares segmenting the whole of a minified line. */
const UNITS_PER_COLUMN = 16;

function take(characters: readonly string[], columns: number): string[] {
  let width = 0;
  const end = characters.findIndex((character) => {
    width += widthOfCharacter(character);
    return width > columns;
  });
  return end === -1 ? [...characters] : characters.slice(0, end);
}

/** The start of the text, ending in an ellipsis if there is more. */
export function keepStart(text: string, columns: number): string {
  const kept = take(charactersOf(text.slice(0, columns * UNITS_PER_COLUMN)), columns);
  return kept.join("") === text ? text : `${take(kept, columns - 1).join("")}…`;
}

/** The end of the text, after an ellipsis if there is more. */
export function keepEnd(text: string, columns: number): string {
  const kept = take(charactersOf(text.slice(-columns * UNITS_PER_COLUMN)).reverse(), columns);
  if (kept.join("").length === text.length) return text;
  return `…${take(kept, columns - 1)
    .reverse()
    .join("")}`;
}

export function padTo(text: string, columns: number): string {
  return text + " ".repeat(Math.max(0, columns - widthOf(text)));
}

/** Joins as many pieces to a row as fit. A piece that is too long has a row to itself. */
export function fill(pieces: readonly string[], separator: string, columns: number): string[] {
  const rows: string[] = [];
  for (const piece of pieces) {
    const longer = `${rows.at(-1)}${separator}${piece}`;
    if (rows.length > 0 && widthOf(longer) <= columns) rows[rows.length - 1] = longer;
    else rows.push(piece);
  }
  return rows;
}

/** Breaks at spaces only, so that a path or a URL stays whole for a click. Later lines keep the first one's indent. */
export function wrap(line: string, columns: number): string[] {
  if (columns === Number.POSITIVE_INFINITY) return [line];
  const indent = /^ */.exec(line)?.[0] ?? "";
  return fill(line.slice(indent.length).split(" "), " ", columns - indent.length).map((row) => indent + row.trim());
}
