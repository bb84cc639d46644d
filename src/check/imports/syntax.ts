import type { Rule, SgNode } from "@ast-grep/napi";
import { messageOf } from "../../util/errors.js";
import { once } from "../../util/memo.js";
import { oneLine } from "../../util/text.js";
import { load } from "./load.js";

/** A tree-sitter grammar, as ast-grep runs it. Create one with `defineGrammar`. */
export interface Grammar {
  /** Its name in ast-grep. */
  name: string;
  /** The npm package that holds it, unless it is built into ast-grep. */
  packageName?: string;
  /** Whether the last declaration parses only when a line end follows it. */
  needsFinalNewline?: boolean;
  /** Rewrites valid code that the grammar does not know. Tried only on a file that does not parse as it is. */
  normalise?(code: string): string;
}

/**
 * Replaces syntax that a grammar does not know with code of the same length and the same imports. To run in linear
 * time, an expression should match a literal character before it looks behind.
 */
export type Rewrite = [RegExp, (found: string) => string];

export interface Syntax {
  root: SgNode;
  /** Completes a sentence that starts with the path. */
  problem?: string;
}

/** An error, or a token that the parser had to make up. Only leaves are compared, since a node's text is copied. */
const SYNTAX_ERROR: Rule = {
  any: [{ kind: "ERROR" }, { all: [{ not: { has: { not: { kind: "ERROR" } } } }, { regex: "^$" }] }],
};
const MAY_BE_EMPTY = /^(source_file|module|program)$|_content$|comment$/;

const grammars: Grammar[] = [];

/** Declares a grammar without loading it. Call this at the top level of a module, so that it precedes any parse. */
export function defineGrammar(grammar: Grammar): Grammar {
  grammars.push(grammar);
  return grammar;
}

const astGrep = once(() => {
  const napi: typeof import("@ast-grep/napi") = load("@ast-grep/napi");
  // Only the first registration in a process counts, so it has to name every grammar.
  napi.registerDynamicLanguage(
    Object.fromEntries(grammars.flatMap(({ name, packageName }) => (packageName ? [[name, load(packageName)]] : []))),
  );
  return napi;
});

class ParserError extends Error {
  override name = "ParserError";
}

/** Code that does not parse appears in the tree as error nodes. */
export function parseLoosely({ name, needsFinalNewline }: Grammar, text: string): SgNode {
  try {
    return astGrep()
      .parse(name, needsFinalNewline ? `${text}\n` : text)
      .root();
  } catch (error) {
    throw new ParserError(oneLine(messageOf(error)), { cause: error });
  }
}

/** Completes a sentence that starts with the path of the file that was being parsed. Any other error is thrown again. */
export function describeParserFailure(error: unknown): string {
  if (error instanceof ParserError) return `could not be parsed, because the parser failed (${error.message})`;
  if (error instanceof RangeError) return "is nested too deeply to be read";
  throw error;
}

export function parseSyntax(grammar: Grammar, text: string): Syntax {
  const root = parseLoosely(grammar, text);
  if (syntaxErrorsIn(root).length === 0) return { root };
  const normalised = grammar.normalise?.(text) ?? text;
  const second = normalised === text ? root : parseLoosely(grammar, normalised);
  // The innermost error is nearest to the mistake.
  const error = syntaxErrorsIn(second).find((node) => syntaxErrorsIn(node).length === 1);
  return { root: second, problem: error && `has a syntax error on line ${lineOf(error)}` };
}

export function applyRewrites(rewrites: readonly Rewrite[], text: string): string {
  return rewrites.reduce((code, [from, to]) => code.replace(from, to), text);
}

export function syntaxErrorsIn(node: SgNode): SgNode[] {
  return node.findAll({ rule: SYNTAX_ERROR }).filter((error) => !MAY_BE_EMPTY.test(kindOf(error)));
}

export function anyKind(...kinds: string[]): Rule {
  return { any: kinds.map((kind) => ({ kind })) };
}

export function kindOf(node: SgNode): string {
  return String(node.kind());
}

export function lineOf(node: SgNode): number {
  return node.range().start.line + 1;
}

export function spanOf(node: SgNode): [start: number, end: number] {
  const { start, end } = node.range();
  return [start.index, end.index];
}
