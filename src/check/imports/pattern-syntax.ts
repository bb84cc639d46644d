// What a language provides for `forbid_patterns`, and the helpers that it may use for that.
import type { Rule, SgNode } from "@ast-grep/napi";
import { groupBy } from "../../util/collections.js";
import type { Simplification } from "./simplify.js";
import { type Grammar, lineOf, spanOf } from "./syntax.js";

/** Code with an `@` where a pattern may stand, and optionally the one kind of node that the pattern must be there. */
export type PatternContext = [code: string, kind?: string];

export interface PatternSyntax {
  grammar: Grammar;
  /** The same text parses differently in different places, so a pattern is tried in each of these. */
  contexts: PatternContext[];
  /** How a line comment starts, and the kind of its node. */
  lineComment: { start: "//" | "#"; kind: string };
  /** The kind of node of a block comment, if the language has them. */
  blockComment?: string;
  /** Differences in spelling that do not matter to a pattern. */
  simplifications?: Simplification[];
  /** Whether `$` may be part of a name. */
  allowsDollarInNames?: boolean;
  /** Other ways to write the same code, which ast-grep would treat as different. */
  variantsOf?(pattern: string): string[];
  /** Matches in code that the grammar leaves unparsed, such as the arguments of a macro. */
  findUnparsedMatches?(search: Search, root: SgNode): Match[];
}

/** One file, ready to be searched. */
export interface PatternInput {
  syntax: PatternSyntax;
  /** The file's code, with every line at its original number. */
  code: string;
  /** The parts of a component that no parser read, on their own lines. */
  markup?: string;
  /** Drops the code that cannot contain a match with this word, keeping line numbers. Null if that is not possible. */
  narrowTo?(word: string): string | null;
  /** Replaces the grammar's own `normalise`. */
  normalise?(code: string): string;
  /** Whether code that parses without errors must still be searched in its normalised form too. */
  needsNormalising?(code: string): boolean;
}

export interface Search {
  rule: Rule;
  /** The words that any match has to contain. */
  words: string[];
  isComment: boolean;
  /** Those of the language that this pattern needs. */
  simplifications: Simplification[];
}

export interface Match {
  line: number;
  offset: number;
}

export function mayMatch(words: readonly string[], text: string): boolean {
  return words.every((word) => text.includes(word));
}

export function matchAt(node: SgNode): Match {
  return { line: lineOf(node), offset: spanOf(node)[0] };
}

/** Merges the matches from several parses of the same code. Each line takes the parse that found the most on it. */
export function mergeMatches(parses: readonly Match[][]): Match[] {
  const byLine = parses.flatMap((found) => [...groupBy(found, ({ line }) => line)]);
  return [...new Map(byLine.sort(([, a], [, b]) => a.length - b.length)).values()].flat();
}

/** A copy of the pattern for each match of `position`, with `text` inserted before that match. */
export function insertAtEach(pattern: string, position: RegExp, text: string): string[] {
  return [...pattern.matchAll(position)].map(({ index }) => pattern.slice(0, index) + text + pattern.slice(index));
}
