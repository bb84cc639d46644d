import type { Span } from "../edge.js";
import { firstIndex } from "../lines.js";
import { isBalanced, type Token, tokensOf } from "./tokens.js";

/** With none of these, a function declares nothing and has no test code of its own. */
const NEEDS_PARSER = new Set(["use", "mod", "extern", "include", "#"]);
const OPENERS = new Set("([{");
const CLOSERS = new Set(")]}");

/** Code to parse, and for each offset in it the one in the file. */
export interface Outline {
  code: string;
  inFile(offset: number): number;
}

/**
 * The text with one space for the body of each plain function. Those are most of a file, and their tokens give every
 * path in them at a fraction of the parser's cost.
 */
export function outlineOf(text: string): Outline {
  const cuts: { at: number; lost: number }[] = [];
  let code = "";
  let copiedTo = 0;
  for (const [start, end] of plainBodies(tokensOf(text, [0, text.length]))) {
    code += `${text.slice(copiedTo, start)} `;
    cuts.push({ at: code.length, lost: end - code.length });
    copiedTo = end;
  }
  const lastCutBefore = (offset: number) =>
    cuts[firstIndex(cuts.length, (index) => (cuts[index]?.at ?? 0) > offset) - 1];
  return { code: code + text.slice(copiedTo), inFile: (offset) => offset + (lastCutBefore(offset)?.lost ?? 0) };
}

function plainBodies(tokens: readonly Token[]): Span[] {
  const bodies: Span[] = [];
  const textAt = (index: number) => tokens[index]?.text ?? "";
  let isInSignature = false;
  for (let at = 0; at < tokens.length; at++) {
    const text = textAt(at);
    if (text === "fn") isInSignature = textAt(at + 1) !== "(";
    else if (text === ";") isInSignature = false;
    const isMacro = textAt(at - 1) === "!" || textAt(at - 3) === "macro_rules";
    if (!OPENERS.has(text) || !(isInSignature || isMacro)) continue;
    const end = closerOf(tokens, at);
    if (text === "{" && !isMacro) {
      const body = tokens.slice(at, end + 1);
      const isPlain = isBalanced(body) && !body.some((token) => NEEDS_PARSER.has(token.text));
      if (isPlain) bodies.push([(tokens[at]?.offset ?? 0) + 1, tokens[end]?.offset ?? 0]);
    }
    if (text === "{") isInSignature = false;
    at = end;
  }
  return bodies;
}

function closerOf(tokens: readonly Token[], opener: number): number {
  let depth = 0;
  for (let at = opener; at < tokens.length; at++) {
    const text = tokens[at]?.text ?? "";
    if (OPENERS.has(text)) depth++;
    else if (CLOSERS.has(text) && --depth === 0) return at;
  }
  return tokens.length;
}
