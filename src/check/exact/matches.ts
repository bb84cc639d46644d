import type { SgNode } from "@ast-grep/napi";
import {
  type Match,
  matchAt,
  mayMatch,
  mergeMatches,
  type PatternInput,
  type Search,
} from "../imports/pattern-syntax.js";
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
  const relevantErrorIn = (root: SgNode) =>
    syntaxErrorsIn(root).find((error) => mayMatch(words, (error.parent() ?? error).text()));
  const first = parseLoosely(grammar, code);
  const needsSecond = relevantErrorIn(first) !== undefined || input.needsNormalising?.(code);
  const normalise = input.normalise ?? grammar.normalise;
  const second = needsSecond ? parseLoosely(grammar, normalise?.(code) ?? code) : undefined;
  const error = second && relevantErrorIn(second);
  const found = mergeMatches(
    (second ? [first, second] : [first]).map((root) => [
      ...root.findAll({ rule }).map(matchAt),
      ...(findUnparsedMatches?.(search, root) ?? []),
    ]),
  );
  return { found, unparsedLine: error && lineOf(error) };
}
