import type { SgNode } from "@ast-grep/napi";
import {
  type Match,
  matchAt,
  mayMatch,
  mergeMatches,
  type PatternInput,
  type Search,
} from "../imports/pattern-syntax.js";
import { simplify } from "../imports/simplify.js";
import { lineOf, parseLoosely, syntaxErrorsIn } from "../imports/syntax.js";

export interface Matches {
  found: Match[];
  /** A line that the grammar could not parse, and that could therefore hide a match. */
  unparsedLine?: number;
}

export function findMatches(search: Search, input: PatternInput): Matches {
  const { rule, words } = search;
  const { grammar, findUnparsedMatches } = input.syntax;
  const [longest] = words.toSorted((a, b) => b.length - a.length);
  const code = (longest && !search.isComment ? input.narrowTo?.(longest) : null) ?? input.code;
  const first = parseLoosely(grammar, code);
  const needsSecond = relevantErrorIn(first, words) !== undefined || input.needsNormalising?.(code);
  const normalised = (needsSecond && (input.normalise ?? grammar.normalise)?.(code)) || code;
  const second = normalised === code ? first : parseLoosely(grammar, normalised);
  const error = needsSecond ? relevantErrorIn(second, words) : undefined;
  const matchesIn = (root: SgNode) => [
    ...root.findAll({ rule }).map(matchAt),
    ...(findUnparsedMatches?.(search, root) ?? []),
  ];
  // The normalised code may lack what the pattern spells out, so it is simplified only in place of code with errors.
  const [root, source] = second !== first && relevantErrorIn(first, words) ? [second, normalised] : [first, code];
  const simple = simplify(root, source, search.isComment ? [] : search.simplifications);
  const inSimple = simple.code === source ? [] : matchesIn(parseLoosely(grammar, simple.code));
  const found = mergeMatches([...[...new Set([first, second])].map(matchesIn), inSimple.map(simple.original)]);
  return { found, unparsedLine: error && lineOf(error) };
}

/** The first syntax error in a piece of code that has all the words of the pattern. */
function relevantErrorIn(root: SgNode, words: readonly string[]): SgNode | undefined {
  // Many errors may share a long parent, whose text is then searched once.
  const searched = new Set<number>();
  return syntaxErrorsIn(root).find((error) => {
    const around = error.parent() ?? error;
    return !searched.has(around.id()) && searched.add(around.id()) && mayMatch(words, around.text());
  });
}
