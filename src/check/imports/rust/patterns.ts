import type { SgNode } from "@ast-grep/napi";
import {
  insertAtEach,
  type Match,
  matchAt,
  mayMatch,
  mergeMatches,
  type PatternSyntax,
  type Search,
} from "../pattern-syntax.js";
import { anyKind, parseLoosely, syntaxErrorsIn } from "../syntax.js";
import { RUST_GRAMMAR } from "./grammar.js";
import { RUST_SIMPLIFICATIONS } from "./simplifications.js";

/** Each level parses all that is inside it again. */
const DEEPEST_MACRO = 64;

export const RUST_PATTERNS: PatternSyntax = {
  grammar: RUST_GRAMMAR,
  contexts: [["@"], ["fn _f() { @ }"], ["fn _f() { @; }"], ["fn _f(_: @) {}"], ["fn _f() { let @ = 0; }"]],
  lineComment: { start: "//", kind: "line_comment" },
  blockComment: "block_comment",
  simplifications: RUST_SIMPLIFICATIONS,
  variantsOf(pattern) {
    // To the grammar the arguments of a macro or an attribute are tokens, and `$A` would stand for only one.
    const inMacro = pattern.replace(/(\w!\s*[([{]|^#!?\[[\w:]+\().*/s, (macro) =>
      macro.replace(/(?<!\$)\$(?=[A-Z_])/g, () => "$$$"),
    );
    return [pattern, inMacro, ...insertAtEach(pattern, /(?<=\w)\(/g, "::<$$$>")].flatMap(pathAndMacroVariants);
  },
  findUnparsedMatches: matchesInMacros,
};

/** A path may be written in full, a macro with any brackets, and an item with any visibility. */
function pathAndMacroVariants(pattern: string): string[] {
  if (/^((async|unsafe) )?(static|const|fn|struct|enum|trait|type|mod|use) /.test(pattern))
    return ["", "pub ", "pub(crate) ", "pub(super) "].map((visibility) => visibility + pattern);
  const [, macro, given] = /^([\w:]+!)\s*[([{](.*)[)\]}]$/s.exec(pattern) ?? [];
  const bracketed = macro ? [pattern, `${macro}(${given})`, `${macro}[${given}]`, `${macro}{${given}}`] : [pattern];
  const prefixes = /^\w+(::\w|!)/.test(pattern) ? ["", "::", "$_::"] : [""];
  return prefixes.flatMap((prefix) => bracketed.map((code) => prefix + code));
}

/** To the grammar, a macro's arguments are only tokens. Most are expressions or statements, so they are parsed again. */
function matchesInMacros(search: Search, root: SgNode, depth = 0): Match[] {
  return root
    .findAll({ rule: anyKind("macro_invocation", "macro_rule") })
    .flatMap((macro) => macro.children().filter((child) => child.is("token_tree")))
    .flatMap((tree) => matchesInTokens(search, tree, depth));
}

function matchesInTokens(search: Search, tree: SgNode, depth: number): Match[] {
  const inner = tree.text().slice(1, -1);
  if (!mayMatch(search.words, inner)) return [];
  if (depth > DEEPEST_MACRO) throw new RangeError("Macros are nested too deeply");
  const { line, offset } = matchAt(tree);
  const parses = [`fn _f(){[${inner}\n]}`, `fn _f(){ ${inner}\n}`].map((code) => parseLoosely(RUST_GRAMMAR, code));
  const valid = parses.find((root) => syntaxErrorsIn(root).length === 0);
  const found = (valid ? [valid] : parses).map((root) =>
    [...root.findAll({ rule: search.rule }).map(matchAt), ...(valid ? matchesInMacros(search, root, depth + 1) : [])]
      .filter((match) => match.offset >= "fn _f(){[".length)
      .map((match) => ({ line: line + match.line - 1, offset })),
  );
  // A macro with a syntax of its own, such as `json!` or `select!`, still has plain code in its groups.
  const groups = valid ? [] : tree.children().filter((child) => child.is("token_tree"));
  return mergeMatches([...found, groups.flatMap((group) => matchesInTokens(search, group, depth + 1))]);
}
