// ast-grep compares syntax trees, in which `f('a')` and `f("a")` differ. So code is also searched in a simplified form,
// which has one spelling for each such thing.
import type { Rule, SgNode } from "@ast-grep/napi";
import { blank, firstIndex } from "./lines.js";
import { anyKind, kindOf, spanOf } from "./syntax.js";

export type Edit = [start: number, end: number, text: string];

export interface Simplification {
  rule: Rule;
  /** Text that the code must have for the rule to match. It spares a search that is slow in a deep tree. */
  needs?: string;
  edits(node: SgNode, code: string): Edit[];
  /** Whether it could make code match this pattern. It must leave alone what the pattern itself spells out. */
  isNeededFor(pattern: string): boolean;
  /** Set if the pattern is simplified in the same way. */
  appliesToPattern?: boolean;
}

export interface Simplified {
  code: string;
  /** Where a place in this code was before it was simplified. */
  original(place: { line: number; offset: number }): { line: number; offset: number };
}

/** `code` is what `root` was parsed from. */
export function simplify(root: SgNode, code: string, simplifications: readonly Simplification[]): Simplified {
  const needed = simplifications.filter(({ needs = "" }) => code.includes(needs));
  return applyEdits(
    code,
    needed.flatMap(({ rule, edits }) => root.findAll({ rule }).flatMap((node) => edits(node, code))),
  );
}

/** Of two edits that overlap, the one that starts first is made. */
export function applyEdits(code: string, unsorted: readonly Edit[]): Simplified {
  const edits = unsorted.toSorted(([start, end], [otherStart, otherEnd]) => start - otherStart || end - otherEnd);
  const shifts: { from: number; offset: number; lines: number }[] = [];
  let simplified = "";
  let copiedTo = 0;
  for (const [start, end, text] of edits) {
    if (start < copiedTo) continue;
    simplified += code.slice(copiedTo, start) + text;
    copiedTo = end;
    const lines = (shifts.at(-1)?.lines ?? 0) + blank(code.slice(start, end)).length - blank(text).length;
    shifts.push({ from: simplified.length, offset: end - simplified.length, lines });
  }
  const lastBefore = (offset: number) => firstIndex(shifts.length, (index) => (shifts[index]?.from ?? 0) > offset) - 1;
  return {
    code: simplified + code.slice(copiedTo),
    original({ line, offset }) {
      const shift = shifts[lastBefore(offset)];
      return { line: line + (shift?.lines ?? 0), offset: offset + (shift?.offset ?? 0) };
    },
  };
}

export function replaced(node: SgNode, text: string): Edit {
  return [...spanOf(node), text];
}

export function removed(node: SgNode): Edit {
  return replaced(node, ` ${blank(node.text())}`);
}

/** Removes what follows `kept` in `whole`, as the type arguments in `f[T]`. */
export function removedAfter(kept: SgNode | null, whole: SgNode | null): Edit[] {
  if (!kept || !whole) return [];
  const [[start, end], [, keptEnd]] = [spanOf(whole), spanOf(kept)];
  return [[keptEnd, end, blank(whole.text().slice(keptEnd - start))]];
}

/** Comments inside an expression or a statement. Those between the children of `containers` are never in the way. */
export function withoutComments(kinds: string[], containers: string[]): Simplification {
  return {
    rule: { ...anyKind(...kinds), not: { inside: anyKind(...containers) } },
    edits: (node) => [removed(node)],
    isNeededFor: () => true,
    appliesToPattern: true,
  };
}

const PARENTHESES = "parenthesized_expression";

/**
 * Removes parentheses that group nothing: those around an argument, and those around an operand of one of the kinds
 * in `tight`. `neededIn` and `neededAround` are the kinds of parent and of content that the grammar wants them for.
 */
export function withoutParentheses(kinds: {
  argumentList: string;
  tight: RegExp;
  neededIn?: string[];
  neededAround?: RegExp;
}): Simplification {
  const edits = (node: SgNode, code: string): Edit[] => {
    const layers: SgNode[] = [];
    let content: SgNode | undefined = node;
    for (; content?.is(PARENTHESES); content = content.namedChildren().find((one) => !/comment$/.test(kindOf(one))))
      layers.push(content);
    const kind = content ? kindOf(content) : "";
    const { start, end } = node.range();
    // Outside a list of arguments, they may be what lets an expression go on over several lines.
    const isSpare = node.parent()?.is(kinds.argumentList) || (start.line === end.line && kinds.tight.test(kind));
    if (!isSpare || kinds.neededAround?.test(kind)) return [];
    return layers.map(spanOf).flatMap(([from, to]): Edit[] => [
      [from, from + 1, /\w/.test(code.charAt(from - 1)) ? " " : ""],
      [to - 1, to, " "],
    ]);
  };
  const rule = { kind: PARENTHESES, not: { inside: anyKind(PARENTHESES, ...(kinds.neededIn ?? [])) } };
  return { rule, edits, isNeededFor: () => true };
}

/** Writes each string in double quotes. `contentOf` gives what is between its own, or nothing to leave it as it is. */
export function withDoubleQuotes(
  rule: Rule,
  contentOf: (literal: string) => { content: string; isRaw?: boolean; prefix?: string } | undefined,
): Simplification {
  const edits = (node: SgNode): Edit[] => {
    const { content, isRaw, prefix = "" } = contentOf(node.text()) ?? {};
    if (content === undefined || content.includes("\n")) return [];
    const escaped = isRaw
      ? content.replace(/["\\]/g, "\\$&")
      : content.replace(/\\(['`])|\\.|"/g, (found, quote?: string) => quote ?? (found === '"' ? '\\"' : found));
    const literal = `${prefix}"${escaped}"`;
    return literal === node.text() ? [] : [replaced(node, literal)];
  };
  return { rule, edits, isNeededFor: (pattern) => /["'`]/.test(pattern), appliesToPattern: true };
}
