import type { SourceFile } from "../../core/scope/scope.js";
import { linesOf } from "../../util/decode.js";
import { firstIndex } from "../imports/lines.js";

export const IGNORE_WORD = "invariants-ignore";

/** An inline ignore, for one invariant. A comment that names several gives one each. */
export interface Ignore {
  id: string;
  path: string;
  /** Where the comment is. */
  line: number;
  /** The line that it is about: its own, or the next line of code when the comment stands alone. */
  covers: number;
  /** Where that line opens a bracket, the line that closes it, which is where a long import names its target. */
  closedBy: string;
  /** Empty when it gives none. */
  reason: string;
}

const COMMENT_START = String.raw`(?:\/\/|\/\*|#|--|;|%|^\s*\*)`;
const IGNORE = new RegExp(String.raw`${COMMENT_START}[/*!\s]*${IGNORE_WORD}(?:\s+([^:]*))?(?::(.*))?$`, "i");
const MENTION = new RegExp(IGNORE_WORD, "i");
const COMMENT_END = /\s*(\*\/\}?|-->).*$/;
const STRINGS = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|`(?:[^`\\]|\\.)*`/g;
const NOT_CODE = /^\s*($|\/\/|\/\*.*\*\/\s*$|\*(\s|\/|$)|#(\s|$)|--\s|<!--)/;

export function findIgnores({ path, text }: SourceFile): Ignore[] {
  if (!MENTION.test(text)) return [];
  const lines = linesOf(text);
  const code = [...lines.keys()].filter((index) => !NOT_CODE.test(lines[index] ?? ""));
  const nextCodeAfter = (index: number) => code[firstIndex(code.length, (at) => (code[at] ?? 0) > index)] ?? -1;
  return lines.flatMap((line, index) => {
    const match = MENTION.test(line) ? IGNORE.exec(line) : null;
    if (!match || endsInsideString(line.slice(0, match.index))) return [];
    const [, ids = "", reason = ""] = match;
    const codeAfter = /\*\/\}?(.*)$/.exec(match[0])?.[1] ?? "";
    const standsAlone = /^[\s{<!/*#;-]*$/.test(line.slice(0, match.index) + codeAfter);
    const covered = standsAlone ? nextCodeAfter(index) : index;
    const named = ids.replace(COMMENT_END, "").split(",");
    return named.map((id) => ({
      id: id.trim(),
      path,
      line: index + 1,
      covers: covered + 1,
      closedBy: closingLine(lines, covered),
      reason: reason.replace(COMMENT_END, "").trim(),
    }));
  });
}

function closingLine(lines: readonly string[], start: number): string {
  let depth = 0;
  for (let index = start; index >= 0 && index < lines.length; index++) {
    const line = lines[index] ?? "";
    const code = line.replace(STRINGS, "").replace(/\/\*.*?\*\/|(\/\/|#\s).*/g, "");
    depth += code.replace(/[^{([]/g, "").length - code.replace(/[^})\]]/g, "").length;
    if (depth <= 0) return index === start ? "" : line.trim();
  }
  return "";
}

function endsInsideString(code: string): boolean {
  const rest = code.replace(STRINGS, "");
  // A lone apostrophe after & or < is a Rust lifetime.
  return /["`]|(?<![&<])'/.test(rest);
}
