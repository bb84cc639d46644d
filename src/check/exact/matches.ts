import type { Rule, SgNode } from "@ast-grep/napi";
import { groupBy } from "../../util/collections.js";
import { keepImportStatements } from "../imports/javascript/import-statements.js";
import { normaliseTypescript } from "../imports/javascript/normalise.js";
import type { Dialect } from "../imports/javascript/script.js";
import { type Grammar, lineOf, normaliseSource, parseLoosely, spanOf, syntaxErrorsIn } from "../imports/syntax.js";

export interface Matches {
  found: { line: number; offset: number }[];
  /** A line where a match could hide, as the grammar did not follow the code there. */
  doubt?: number;
}

export interface Search {
  grammar: Grammar;
  rule: Rule;
  /** What any match has to contain. */
  words: string[];
  isComment: boolean;
}

export function mayMatch(words: readonly string[], text: string): boolean {
  return words.every((word) => text.includes(word));
}

/** `dialect` is given for TypeScript and JavaScript, where only the lines of matches are true, not their offsets. */
export function findMatches(search: Search, text: string, dialect?: Dialect): Matches {
  const { grammar, rule, words } = search;
  const [longest] = words.toSorted((a, b) => b.length - a.length);
  const narrowed =
    dialect && longest && !search.isComment
      ? keepImportStatements(text, { lang: dialect, sourceType: "unambiguous" }, new RegExp(longest))
      : null;
  const code = narrowed ?? text;
  const first = parseLoosely(grammar, code);
  const doubtIn = (root: SgNode) =>
    syntaxErrorsIn(root).find((flaw) => mayMatch(words, (flaw.parent() ?? flaw).text()));
  // `get($URL)` should match `get<T>(url)` too.
  const needsSecond = doubtIn(first) !== undefined || (dialect !== undefined && />\s*\(/.test(code));
  const respelt = () => (dialect ? normaliseTypescript(code, dialect) : normaliseSource(grammar, code));
  const second = needsSecond ? parseLoosely(grammar, respelt()) : undefined;
  const doubt = second && doubtIn(second);
  const found = fullest(
    (second ? [first, second] : [first]).map((root) => [
      ...root.findAll({ rule }).map(placeOf),
      ...(grammar === "rust" ? matchesInMacros(search, root) : []),
    ]),
  );
  return { found, doubt: doubt && lineOf(doubt) };
}

/** Joins readings of the same code. For each line, the one that found the most there is taken. */
function fullest(readings: readonly Matches["found"][]): Matches["found"] {
  const byLine = readings.flatMap((found) => [...groupBy(found, ({ line }) => line)]);
  return [...new Map(byLine.sort(([, a], [, b]) => a.length - b.length)).values()].flat();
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
  if (!mayMatch(search.words, inner)) return [];
  const { line, offset } = placeOf(tree);
  const readings = [`fn _f(){[${inner}\n]}`, `fn _f(){ ${inner}\n}`].map((code) => parseLoosely("rust", code));
  const sound = readings.find((root) => syntaxErrorsIn(root).length === 0);
  const found = (sound ? [sound] : readings).map((root) =>
    [...root.findAll({ rule: search.rule }).map(placeOf), ...(sound ? matchesInMacros(search, root) : [])]
      .filter((match) => match.offset >= "fn _f(){[".length)
      .map((match) => ({ line: line + match.line - 1, offset })),
  );
  // A macro with a syntax of its own, such as `json!` or `select!`, still has plain code in its groups.
  const groups = sound ? [] : tree.children().filter((child) => child.is("token_tree"));
  return fullest([...found, groups.flatMap((group) => matchesInTokens(search, group))]);
}
