import type { Rule, SgNode } from "@ast-grep/napi";
import { flawsIn, type Grammar, lineOf, parseLoosely, parseSyntax, spanOf } from "../imports/syntax.js";

export interface Matches {
  found: { line: number; offset: number }[];
  /** A line where a match could hide, as the grammar did not follow the code there. */
  doubt?: number;
}

export interface Search {
  grammar: Grammar;
  rule: Rule;
  /** Whether a text has all the words of the pattern. */
  mayMatch(text: string): boolean;
}

export function findMatches(search: Search, code: string): Matches {
  const { grammar, rule, mayMatch } = search;
  const root = parseLoosely(grammar, code);
  const flaws = flawsIn(root).filter((flaw) => mayMatch((flaw.parent() ?? flaw).text()));
  const second = flaws.length > 0 ? parseSyntax(grammar, code) : undefined;
  const roots = second ? [root, second.root] : [root];
  const found = roots.flatMap((tree) => [
    ...tree.findAll({ rule }).map(placeOf),
    ...(grammar === "rust" ? matchesInMacros(search, tree) : []),
  ]);
  return { found, doubt: second?.problem && flaws[0] ? lineOf(flaws[0]) : undefined };
}

function placeOf(node: SgNode): Matches["found"][number] {
  return { line: lineOf(node), offset: spanOf(node)[0] };
}

/** To the grammar, what a macro is given is only tokens. Most of it is expressions or statements, and is read as such. */
function matchesInMacros(search: Search, root: SgNode): Matches["found"] {
  const inMacro = { kind: "token_tree", inside: { any: [{ kind: "macro_invocation" }, { kind: "macro_rule" }] } };
  return root.findAll({ rule: inMacro }).flatMap((tree) => matchesInTokens(search, tree));
}

function matchesInTokens(search: Search, tree: SgNode): Matches["found"] {
  const inner = tree.text().slice(1, -1);
  if (!search.mayMatch(inner)) return [];
  const { line, offset } = placeOf(tree);
  const readings = [`fn _f(){[${inner}\n]}`, `fn _f(){ ${inner}\n}`].map((code) => parseLoosely("rust", code));
  const sound = readings.find((root) => flawsIn(root).length === 0);
  const found = (sound ? [sound] : readings)
    .flatMap((root) => [
      ...root.findAll({ rule: search.rule }).map(placeOf),
      ...(sound ? matchesInMacros(search, root) : []),
    ])
    .filter((match) => match.offset >= "fn _f(){[".length)
    .map((match) => ({ line: line + match.line - 1, offset }));
  // A macro with a syntax of its own, such as `json!` or `select!`, still has plain code in its groups.
  const groups = sound ? [] : tree.children().filter((child) => child.is("token_tree"));
  return [...found, ...groups.flatMap((group) => matchesInTokens(search, group))];
}
