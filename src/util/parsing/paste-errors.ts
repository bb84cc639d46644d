// What copying from a chat, a web page or a word processor does to a file. Most of it cannot be seen in an editor.

const FENCE = /^\s*(`{3}|~{3})/;
const STRING_OR_COMMENT = /"(?:[^"\\]|\\.)*"|'[^']*'|#.*/g;
const ZERO_WIDTH = "\\u00AD\\u200B-\\u200F\\u202A-\\u202E\\u2060-\\u2069\\uFEFF";
/** Between other letters such a character may be part of a word, and just inside quotes it may be what a pattern looks for. */
const STRAY_ZERO_WIDTH = new RegExp(`(?<=^|[ !#-&(-~])[${ZERO_WIDTH}]+(?=[ -~]|$)`, "g");

const CAUSES: [sign: RegExp, advice: (found: string) => string][] = [
  [
    FENCE,
    (found) => `This line is a Markdown code fence. Remove the ${found.trim()} lines, and any text outside them.`,
  ],
  [/^\s*(toml|json|copy( code)?)\s*$/i, () => "This line is the label of a Markdown code block. Remove it."],
  [
    /[\u00A0\u2007\u202F]/,
    (found) => `This line has a no-break space (${codePoint(found)}). Replace the no-break spaces with ordinary ones.`,
  ],
  [
    /[\u1680\u2000-\u200A\u2028\u2029\u205F\u3000]/,
    (found) => `This line has an unusual space (${codePoint(found)}). Replace it with an ordinary one.`,
  ],
  [
    new RegExp(`[${ZERO_WIDTH}]`),
    (found) => `This line has an invisible zero-width character (${codePoint(found)}). Remove it, or retype the line.`,
  ],
  [/[“”„‟‘’‚«»″]/, () => 'Replace the curly quotes with straight ones (").'],
  [
    /[\uFF01-\uFF5E]/,
    (found) => `This line has a full-width character (${found}). Replace it with ${found.normalize("NFKC")}.`,
  ],
  [/&(quot|nbsp|#34);/, (found) => `This line has an HTML entity (${found}). Copy the text again as plain text.`],
];

export function isFence(line: string): boolean {
  return FENCE.test(line);
}

/** The cause and the fix, if pasting explains a syntax error on this line. */
export function pasteAdviceFor(line: string): string | undefined {
  // In strings and comments any character is allowed.
  const syntax = line.replace(STRING_OR_COMMENT, '""');
  for (const [sign, advice] of CAUSES) {
    const [found] = sign.exec(syntax) ?? [];
    if (found !== undefined) return advice(found);
  }
  return undefined;
}

/** In a glob or a package's name, such a character would make a rule match nothing, with no sign of why. */
export function withoutStrayZeroWidth(value: string): string {
  return value.includes("\n") ? value : value.replace(STRAY_ZERO_WIDTH, "");
}

function codePoint(character: string): string {
  return `U+${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}`;
}
