import type { Rule, SgNode } from "@ast-grep/napi";
import { type Grammar, kindOf, parseLoosely, spanOf, syntaxErrorsIn } from "../imports/syntax.js";

/** Code with an `@` where a pattern may stand, and the one kind of node that counts there, if not any does. */
type Context = [code: string, kind?: string];

const TYPESCRIPT: Context[] = [
  ["@"],
  ["let [] : @"],
  ["({ @ })"],
  ["try {} @", "catch_clause"],
  ["@ class _ {}", "decorator"],
  ["class _ { @ }", "method_definition"],
  ["<_ @ />", "jsx_attribute"],
];

/**
 * The same text parses differently in different places: at the top of a Go file `pkg.Func(x)` is a conversion, and
 * `pkg.Name` is an expression in one place and a type in another.
 */
const CONTEXTS: Record<Grammar, Context[]> = {
  TypeScript: TYPESCRIPT,
  Tsx: TYPESCRIPT,
  python: [["@"], ["_(@)", "keyword_argument"], ["@\ndef _(): pass", "decorator"], ["try: pass\n@", "except_clause"]],
  rust: [["@"], ["fn _f() { @ }"], ["fn _f() { @; }"], ["fn _f(_: @) {}"], ["fn _f() { let @ = 0; }"]],
  go: [["@\n"], ["func _() {\n@\n}\n"], ["func _(@) {}\n"], ["var _ = _{@}\n", "keyed_element"]],
};

const METAVARIABLE = /\$+[A-Z_][A-Z\d_]*|\$\$\$/g;

/** A rule that matches a pattern in each way that it can be read. Undefined when it is not valid in this grammar. */
export function compilePattern(grammar: Grammar, written: string): Rule | undefined {
  const pattern = written.trim();
  if (isComment(pattern)) return commentRule(grammar, pattern);
  const readings = [...new Set([pattern, pattern.replace(/;$/, ""), ...withEmptyLists(pattern)])]
    .flatMap((whole) => spellingsOf(grammar, whole))
    .flatMap((spelling) => CONTEXTS[grammar].flatMap((context) => readIn(grammar, context, spelling) ?? []));
  return readings.length > 0 ? { any: readings } : undefined;
}

export function isComment(pattern: string): boolean {
  return /^(\/\/|# ).*$/.test(pattern.trim());
}

/** A comment goes by how it starts, since a reason often follows a mark such as `// @ts-ignore`. */
function commentRule(grammar: Grammar, pattern: string): Rule | undefined {
  if (pattern.startsWith("#") !== (grammar === "python")) return undefined;
  const start = pattern
    .split(METAVARIABLE)
    .map((part) => part.replace(/[.*+?^${}()|[\]\\]/g, "\\$&").replace(/\s+/g, "\\s*"))
    .join(".*");
  return { kind: grammar === "rust" ? "line_comment" : "comment", regex: `^${start.replace(/^(\/\/|#)/, "$1\\s*")}` };
}

/** `$$$` may stand for nothing, but ast-grep would still want the comma before it. */
function withEmptyLists(pattern: string): string[] {
  const [withoutLast, withoutFirst] = [
    (code: string) => code.replace(/,\s*\$\$\$\w*(?=\s*[)\]}])/g, ""),
    (code: string) => code.replace(/(?<=[([{]\s*)\$\$\$\w*\s*,/g, ""),
  ];
  return [withoutLast(pattern), withoutFirst(pattern), withoutFirst(withoutLast(pattern))];
}

/** The words that any match has to contain. */
export function wordsOf(pattern: string): string[] {
  return pattern.replace(METAVARIABLE, " ").match(/\w+/g) ?? [];
}

/** The ways to write what a pattern means, which ast-grep would tell apart. */
function spellingsOf(grammar: Grammar, pattern: string): string[] {
  const atEach = (mark: RegExp, text: string) =>
    [...pattern.matchAll(mark)].map(({ index }) => pattern.slice(0, index) + text + pattern.slice(index));
  const call = /(?<=\w)\(/g;
  const quoted = [pattern.replaceAll('"', "'"), pattern.replaceAll("'", '"')];
  const member = /(?<=[\w)\]])\./g;
  const typescript = [...quoted, ...atEach(member, "?"), pattern.replace(member, "?."), ...atEach(call, "?.")];
  // To the grammar a macro's arguments are tokens, and `$A` would stand for only one.
  const inMacro = pattern.replace(/\w!\s*[([{].*/s, (macro) => macro.replace(/(?<!\$)\$(?=[A-Z_])/g, () => "$$$"));
  const others = {
    TypeScript: typescript,
    Tsx: typescript,
    python: quoted,
    rust: [pattern, inMacro, ...atEach(call, "::<$$$>")].flatMap(rustSpellings),
    go: [],
  };
  return [...new Set([pattern, ...others[grammar]])];
}

/** A path may be written in full, a macro with any brackets, and an item with any visibility. */
function rustSpellings(pattern: string): string[] {
  if (/^((async|unsafe) )?(static|const|fn|struct|enum|trait|type|mod|use) /.test(pattern))
    return ["", "pub ", "pub(crate) ", "pub(super) "].map((visibility) => visibility + pattern);
  const [, macro, given] = /^([\w:]+!)\s*[([{](.*)[)\]}]$/s.exec(pattern) ?? [];
  const bracketed = macro ? [pattern, `${macro}(${given})`, `${macro}[${given}]`, `${macro}{${given}}`] : [pattern];
  const prefixes = /^\w+(::\w|!)/.test(pattern) ? ["", "::", "$_::"] : [""];
  return prefixes.flatMap((prefix) => bracketed.map((code) => prefix + code));
}

function readIn(grammar: Grammar, [place, kind]: Context, pattern: string): Rule | undefined {
  const [before = "", after = ""] = place.split("@");
  // As ast-grep does, where `$` cannot be part of a name.
  const code = /^T/.test(grammar) ? pattern : pattern.replace(METAVARIABLE, (name) => name.replaceAll("$", "µ"));
  const root = parseLoosely(grammar, before + code + after);
  const nodes = nodesAt(root, before.length, before.length + code.length).filter((node) => node.id() !== root.id());
  const node = nodes.findLast((other) => kind === undefined || kindOf(other) === kind);
  if (!node || node.is("ERROR") || syntaxErrorsIn(root).some((flaw) => !isWildcard(flaw))) return undefined;
  const selector = kindOf(node);
  // A selector picks the first node of its kind, which has to be this one.
  if (root.find({ rule: { kind: selector } })?.id() !== node.id()) return undefined;
  const rule = { pattern: { context: before + pattern + after, selector } };
  try {
    root.find({ rule });
    return rule;
  } catch {
    return undefined;
  }
}

/** `$$$` stands in lists where the grammar takes no bare name, and ast-grep makes sense of it there. */
function isWildcard(flaw: SgNode): boolean {
  return /^[$µ]{3}[A-Z\d_]*$/.test(flaw.text());
}

/** The nodes that cover exactly this stretch, outermost first. */
function nodesAt(node: SgNode, start: number, end: number): SgNode[] {
  const [from, to] = spanOf(node);
  if (from > start || to < end) return [];
  const inner = node.namedChildren().flatMap((child) => nodesAt(child, start, end));
  return from === start && to === end ? [node, ...inner] : inner;
}
