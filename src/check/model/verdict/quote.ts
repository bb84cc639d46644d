export interface Located {
  line: number;
  /** As the file has it. */
  quote: string;
}

/**
 * Finds a quote in a text, as near to a line as it occurs. Only the amount of white space may differ.
 * `isPreferred` gives priority to lines that the model was shown.
 */
export function locateQuote(
  text: string,
  quote: string,
  near: number,
  isPreferred: (line: number) => boolean = () => true,
): Located | null {
  // Models sometimes copy the line numbers of the prompt along with the code.
  for (const wording of new Set([quote, quote.replace(/^\s*\d+\|/gm, "")])) {
    const candidates = occurrences(text, wording).map((found) => {
      const lastLine = found.line + found.quote.split("\n").length - 1;
      return { found, distance: Math.max(0, found.line - near, near - lastLine) };
    });
    // Bare punctuation occurs everywhere, so it proves nothing about a line other than the one named.
    const usable = /[\p{L}\p{N}]/u.test(wording) ? candidates : candidates.filter(({ distance }) => distance === 0);
    const shown = usable.filter(({ found }) => isPreferred(found.line));
    const [best] = (shown.length > 0 ? shown : usable).sort((a, b) => a.distance - b.distance);
    if (best) return best.distance === 0 ? startingAt(near, best.found) : best.found;
  }
  return null;
}

/** A quote may start above the line that it is cited for, and the finding belongs on that line. */
function startingAt(line: number, found: Located): Located {
  const lines = found.quote.split("\n").slice(line - found.line);
  return line > found.line && /[\p{L}\p{N}]/u.test(lines[0] ?? "") ? { line, quote: lines.join("\n").trim() } : found;
}

function occurrences(text: string, quote: string): Located[] {
  const [first, ...rest] = quote.split(/\s+/).filter(Boolean);
  if (first === undefined) return [];
  const found: Located[] = [];
  let line = 1;
  let lineEnd = text.indexOf("\n");
  for (let start = text.indexOf(first); start >= 0; start = text.indexOf(first, start + 1)) {
    const end = endOfWords(text, start + first.length, rest);
    if (end < 0) continue;
    for (; lineEnd >= 0 && lineEnd < start; lineEnd = text.indexOf("\n", lineEnd + 1)) line++;
    if (found.at(-1)?.line !== line) found.push({ line, quote: text.slice(start, end) });
  }
  return found;
}

const SPACE = /\s+/y;

function endOfWords(text: string, from: number, words: readonly string[]): number {
  let at = from;
  for (const word of words) {
    SPACE.lastIndex = at;
    if (!SPACE.test(text) || !text.startsWith(word, SPACE.lastIndex)) return -1;
    at = SPACE.lastIndex + word.length;
  }
  return at;
}
