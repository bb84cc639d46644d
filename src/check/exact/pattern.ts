import type { Rule, SgNode } from "@ast-grep/napi";
import type { PatternContext, PatternSyntax } from "../imports/pattern-syntax.js";
import { kindOf, parseLoosely, spanOf, syntaxErrorsIn } from "../imports/syntax.js";

const METAVARIABLE = /\$+[A-Z_][A-Z\d_]*|\$\$\$/g;

/** A rule that matches a pattern in each way that it can be read. Undefined when it is not valid in this grammar. */
export function compilePattern(syntax: PatternSyntax, written: string): Rule | undefined {
  const pattern = written.trim();
  if (isComment(pattern)) return commentRule(syntax, pattern);
  const rules = [...new Set([pattern, pattern.replace(/;$/, ""), ...withEmptyLists(pattern)])]
    .flatMap((whole) => [...new Set([whole, ...(syntax.variantsOf?.(whole) ?? [])])])
    .flatMap((variant) => syntax.contexts.flatMap((context) => compileInContext(syntax, context, variant) ?? []));
  return rules.length > 0 ? { any: rules } : undefined;
}

export function isComment(pattern: string): boolean {
  return /^(\/\/|# ).*$/.test(pattern.trim());
}

/** A comment is matched by its start, since a reason often follows a directive such as `// @ts-ignore`. */
function commentRule({ lineComment }: PatternSyntax, pattern: string): Rule | undefined {
  if (!pattern.startsWith(lineComment.start)) return undefined;
  const start = pattern
    .split(METAVARIABLE)
    .map((part) => part.replace(/[.*+?^${}()|[\]\\]/g, "\\$&").replace(/\s+/g, "\\s*"))
    .join(".*");
  return { kind: lineComment.kind, regex: `^${start.replace(/^(\/\/|#)/, "$1\\s*")}` };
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

/** The text between the wildcards, without the commas that an empty list does not need. */
export function literalPartsOf(pattern: string): string[] {
  return pattern
    .split(METAVARIABLE)
    .map((part) => part.replace(/^[\s,]+|[\s,;]+$/g, ""))
    .filter(Boolean);
}

function compileInContext(
  { grammar, allowsDollarInNames }: PatternSyntax,
  [place, kind]: PatternContext,
  pattern: string,
): Rule | undefined {
  const [before = "", after = ""] = place.split("@");
  // As ast-grep does, where `$` cannot be part of a name.
  const code = allowsDollarInNames ? pattern : pattern.replace(METAVARIABLE, (name) => name.replaceAll("$", "µ"));
  const root = parseLoosely(grammar, before + code + after);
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
