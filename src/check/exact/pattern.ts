import type { Rule, SgNode } from "@ast-grep/napi";
import { escapeRegExp } from "../../util/text.js";
import type { PatternContext, PatternSyntax } from "../imports/pattern-syntax.js";
import { type Simplification, simplify } from "../imports/simplify.js";
import { kindOf, parseLoosely, spanOf, syntaxErrorsIn } from "../imports/syntax.js";

const METAVARIABLE = /\$+[A-Z_][A-Z\d_]*|\$\$\$/g;

/** A rule that matches a pattern in each way that it can be read. Undefined when it is not valid in this grammar. */
export function compilePattern(syntax: PatternSyntax, written: string): Rule | undefined {
  const pattern = written.trim();
  if (isComment(pattern) || (pattern.startsWith(syntax.lineComment.start) && !pattern.includes("\n")))
    return commentRule(syntax, pattern);
  const spellings = [pattern, simplifyPattern(syntax, pattern)].flatMap((one) => [
    one,
    one.replace(/;$/, ""),
    // Not the comma of a tuple of one, which has no name before its bracket.
    one.replace(/(?<=[\w>\]]\([^()]*),\s*(?=\))|,\s*(?=[\]}])/g, ""),
  ]);
  const rules = [...new Set(spellings.flatMap((one) => [one, ...withEmptyLists(one)]))]
    .flatMap((whole) => [...new Set([whole, ...(syntax.variantsOf?.(whole) ?? [])])])
    .flatMap((variant) => syntax.contexts.flatMap((context) => compileInContext(syntax, context, variant) ?? []));
  return rules.length > 0 ? { any: rules } : undefined;
}

export function isComment(pattern: string): boolean {
  return /^((\/\/|# ).*|\/\*((?!\*\/).)*(\*\/)?)$/.test(pattern.trim());
}

/** A comment is matched by its start, since a reason often follows a directive such as `// @ts-ignore`. */
function commentRule({ lineComment, blockComment }: PatternSyntax, pattern: string): Rule | undefined {
  const opener = pattern.startsWith("/*") ? "/*" : lineComment.start;
  const kind = opener === "/*" ? blockComment : lineComment.kind;
  if (kind === undefined || !pattern.startsWith(opener)) return undefined;
  const source = (text: string) => escapeRegExp(text).replace(/\s+/g, "\\s*");
  const text = pattern.slice(opener.length).replace(/\s*\*\/$/, "");
  return { kind, regex: `^${source(opener)}\\s*${text.split(METAVARIABLE).map(source).join(".*")}` };
}

export function simplificationsFor({ simplifications = [] }: PatternSyntax, pattern: string): Simplification[] {
  return simplifications.filter(({ isNeededFor }) => isNeededFor(pattern.trim()));
}

function simplifyPattern(syntax: PatternSyntax, pattern: string): string {
  const code = asCode(syntax, pattern);
  const wanted = simplificationsFor(syntax, pattern).filter(({ appliesToPattern }) => appliesToPattern);
  const simplified = simplify(parseLoosely(syntax.grammar, code), code, wanted).code.trim();
  return code === pattern ? simplified : simplified.replaceAll("µ", "$");
}

/** As ast-grep does, where `$` cannot be part of a name. */
function asCode({ allowsDollarInNames }: PatternSyntax, pattern: string): string {
  return allowsDollarInNames ? pattern : pattern.replace(METAVARIABLE, (name) => name.replaceAll("$", "µ"));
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
  // A comment inside a pattern, and the prefix of a string, need not be in the code.
  const code = isComment(pattern)
    ? pattern
    : pattern.replace(/\/\*.*?\*\/|\s(\/\/|# ).*|\b[rubf]{1,2}(?=#*["'])/gi, " ");
  return code.replace(METAVARIABLE, " ").match(/\w+/g) ?? [];
}

/** The text between the wildcards, without the commas that an empty list does not need. */
export function literalPartsOf(pattern: string): string[] {
  return pattern
    .split(METAVARIABLE)
    .map((part) => part.replace(/^[\s,]+|[\s,;]+$/g, ""))
    .filter(Boolean);
}

function compileInContext(syntax: PatternSyntax, [place, kind]: PatternContext, pattern: string): Rule | undefined {
  const [before = "", after = ""] = place.split("@");
  const code = asCode(syntax, pattern);
  const root = parseLoosely(syntax.grammar, before + code + after);
  const nodes = nodesAt(root, before.length, before.length + code.length).filter((node) => node.id() !== root.id());
  const node = nodes.findLast((other) => kind === undefined || kindOf(other) === kind);
  if (!node || node.is("ERROR") || syntaxErrorsIn(root).some((error) => !isWildcard(error))) return undefined;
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
function isWildcard(error: SgNode): boolean {
  return /^[$µ]{3}[A-Z\d_]*$/.test(error.text());
}

/** The nodes that cover exactly this stretch, outermost first. */
function nodesAt(node: SgNode, start: number, end: number): SgNode[] {
  const [from, to] = spanOf(node);
  if (from > start || to < end) return [];
  const inner = node.namedChildren().flatMap((child) => nodesAt(child, start, end));
  return from === start && to === end ? [node, ...inner] : inner;
}
