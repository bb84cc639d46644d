// Python source may declare its encoding in a comment on one of its first two lines (PEP 263).
import { decodeText, withUnixLineEnds } from "./decode.js";

const DECLARATION = /^(?:[ \t\f]*(?:#[^\r\n]*)?(?:\r\n?|\n))??[ \t\f]*#[^\r\n]*?coding[:=][ \t]*([-\w.]+)/;
/** In these, plain ASCII can spell other characters, so that what looks like a comment may be an import. */
const ESCAPED = /^(utf-?7|u7|unicode-1-1-utf-7|(raw-)?unicode-escape|(cs)?iso-?2022.*|hz.*)$/;
const LATIN_1 = /^(latin-?1?|l1|(iso-?)?8859(-1)?|iso-latin-1|cp819)(-(unix|dos|mac))?$/;
/** From Python's names to those of `TextDecoder`, where they differ. */
const LABELS: [RegExp, string][] = [
  [/^(latin-?|l)9$/, "iso-8859-15"],
  [/^latin-(\d)$/, "latin$1"],
  [/^iso-?8859-(\d+)$/, "iso-8859-$1"],
  [/^(cp932|ms932|mskanji|shiftjis|s-jis)$/, "shift_jis"],
  [/^(eucjp|ujis)$/, "euc-jp"],
  [/^(cp949|ms949|uhc|euckr)$/, "euc-kr"],
  [/^(cp936|ms936|euc-?cn)$/, "gbk"],
  [/^(cp950|ms950|big5hkscs)$/, "big5"],
  [/^cp874$/, "windows-874"],
  [/^mac-?roman$/, "macintosh"],
  [/^mac-?cyrillic$/, "x-mac-cyrillic"],
];

/**
 * The text of Python source in the encoding that it declares, or why it cannot be had. Undefined where the declaration
 * makes no difference: there is none, or the file is valid UTF-8, which has the same code in any encoding but a few.
 */
export function decodeDeclared(bytes: Buffer): { text: string } | { problem: string } | undefined {
  const declared = DECLARATION.exec(bytes.toString("latin1", 0, 4096))?.[1];
  const name = declared?.toLowerCase().replaceAll("_", "-");
  if (name === undefined || /^(utf-?8|u8|(us-)?ascii)\b/.test(name)) return undefined;
  const unsupported = { problem: `declares the encoding ${declared}, which cannot be read` };
  if (ESCAPED.test(name)) return unsupported;
  if (decodeText(bytes) !== null) return undefined;
  if (LATIN_1.test(name)) return { text: withUnixLineEnds(bytes.toString("latin1")) };
  try {
    const label = LABELS.reduce((known, [from, to]) => known.replace(from, to), name);
    const decoder = new TextDecoder(label, { fatal: true });
    // Without `stream`, some versions of Node read Windows-1252 as Latin-1.
    return { text: withUnixLineEnds(decoder.decode(bytes, { stream: true }) + decoder.decode()) };
  } catch (error) {
    return error instanceof RangeError
      ? unsupported
      : { problem: `is not valid ${declared}, the encoding it declares` };
  }
}
