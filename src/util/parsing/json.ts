import { InvalidFileError, messageOf } from "../errors.js";
import { oneLine, shorten } from "../text.js";
import { pasteAdviceFor } from "./paste-errors.js";

/** Parses decoded JSON that a user supplied. `firstLine` is where the text starts in its file. */
export function parseJson(text: string, file: string, advice: string, firstLine?: number): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const conflict = text.search(/^<{7} /m);
    const pasted = conflict < 0 && firstLine === undefined ? text.split("\n").map(pasteAdviceFor) : [];
    const at = pasted.findIndex(Boolean);
    if (at >= 0) throw new InvalidFileError([{ file, line: at + 1, message: `this is not JSON. ${pasted[at]}` }]);
    const position = conflict >= 0 ? conflict : Number(/at position (\d+)/.exec(messageOf(error))?.[1]);
    const line = firstLine ?? (Number.isNaN(position) ? null : text.slice(0, position).split("\n").length);
    const why = conflict >= 0 ? "it has a merge conflict" : shorten(oneLine(messageOf(error)), 120);
    throw new InvalidFileError([{ file, line, message: `this is not JSON (${why}). ${advice}` }]);
  }
}
