import type { Rule, SgNode } from "@ast-grep/napi";
import { isWithin, type Parsed, type Span, type Written } from "../edge.js";
import { lineFinder } from "../lines.js";
import { anyKind, kindOf, parseSyntax, spanOf } from "../syntax.js";
import { pathAttributes, testSpanOf } from "./attributes.js";
import { pathsAmong, type Token, tokensOf } from "./tokens.js";

export interface RustPath extends Written {
  /** The line of each step, where they differ. */
  lines?: number[];
  offset: number;
  /** The inline modules around it, joined by `::`. */
  inside: string;
  /** For a `use` or an `extern crate`: the name that it brings in, or `*`. */
  binds?: string;
  /** For a `use` in a function: the block in which the name holds. */
  block?: Span;
}

export interface ModuleDeclaration {
  name: string;
  line: number;
  inside: string;
  isInline: boolean;
  isTest: boolean;
  paths: string[];
  isConditional: boolean;
}

export interface RustFile extends Parsed<RustPath> {
  modules: ModuleDeclaration[];
  /** Each `include!`, with the file as its specifier. */
  includes: (Written & { inside: string })[];
  /** The modules, as `inside`, in which a macro may define more than we see. */
  withMacros: string[];
  testSpans: Span[];
}

const DECLARES = /\b(mod|use|extern)\s/;

// Each node that crosses from the parser costs as much as parsing a line, so the dull ones are left behind.
const NODES: Rule = {
  any: [
    anyKind("mod_item", "use_declaration", "extern_crate_declaration", "scoped_identifier", "scoped_type_identifier"),
    { ...anyKind("attribute_item", "inner_attribute_item"), regex: "test" },
    { ...anyKind("token_tree", "visibility_modifier"), regex: `::|${DECLARES.source}` },
    { kind: "macro_invocation", not: { regex: "^(assert(_eq|_ne)?|format|vec|e?println|write(ln)?|panic|matches)!" } },
  ],
};

export function parseRust(text: string): RustFile {
  const { root, problem } = parseSyntax("rust", text);
  const file: RustFile = {
    imports: [],
    computed: [],
    modules: [],
    includes: [],
    withMacros: [],
    testSpans: [],
    problem,
  };
  readCode({ text, lineAt: lineFinder(text), file }, root, 0, []);
  return file;
}

interface Reading {
  text: string;
  lineAt(offset: number): number;
  file: RustFile;
}

/** Reads a file, or the items in a macro at `base` within it. `outer` names the inline modules around them. */
function readCode(reading: Reading, root: SgNode, base: number, outer: readonly string[]): void {
  const { text, lineAt, file } = reading;
  const shift = ([start, end]: Span): Span => [base + start, base + end];
  const nodes = root.findAll({ rule: NODES }).map((node) => ({ node, kind: kindOf(node) }));
  for (const { node, kind } of nodes) {
    const span = kind.endsWith("attribute_item") && testSpanOf(node);
    if (span) file.testSpans.push(shift(span));
  }
  let open: { name: string; end: number }[] = [];
  let readTo = 0;
  for (const { node, kind } of nodes.filter(({ kind }) => !kind.endsWith("attribute_item"))) {
    const [start, end] = shift(spanOf(node));
    if (start < readTo) continue;
    open = open.filter((module) => module.end > start);
    const names = [...outer, ...open.map(({ name }) => name)];
    const place = { line: lineAt(start), inside: names.join("::"), isTest: isWithin(file.testSpans, start) };
    if (kind === "mod_item") {
      const name = node.field("name")?.text().replace(/^r#/, "") ?? "";
      file.modules.push({ ...place, name, isInline: node.field("body") !== null, ...pathAttributes(node) });
      open.push({ name, end });
    } else if (kind === "macro_invocation") {
      if (!file.withMacros.includes(place.inside) && isItem(node)) file.withMacros.push(place.inside);
      const included = /^(?:\w+::)?include\s*!\s*[({[]\s*(?:r?#*"([^"]*)")?/.exec(text.slice(start, end));
      if (included?.[1]) file.includes.push({ ...place, specifier: included[1] });
      else if (included && !place.isTest) file.computed.push(place.line);
    } else {
      readTo = end;
      // `pub(in crate::a)` names a module without using it.
      if (kind === "visibility_modifier") continue;
      const wrapped = kind === "token_tree" && DECLARES.test(text.slice(start, end)) ? wrappedItems(node) : [];
      for (const items of wrapped) readCode(reading, items.root, base + items.span[0], names);
      const taken = wrapped.map(({ span }) => shift(span));
      const tokens = tokensOf(text, [start, end]).filter(({ offset }) => !isWithin(taken, offset));
      const parent = kind.endsWith("declaration") ? node.parent() : null;
      const block = parent?.is("block") ? shift(spanOf(parent)) : undefined;
      for (const path of pathsIn(kind, tokens, lineAt)) file.imports.push({ ...place, ...path, block });
    }
  }
}

/** The ordinary items that `cfg_if!` and its like wrap. */
function wrappedItems(tree: SgNode): { root: SgNode; span: Span }[] {
  const macro = tree.parent();
  if (!macro?.is("macro_invocation") || !isItem(macro)) return [];
  const search = (group: SgNode): ReturnType<typeof wrappedItems> => {
    const code = group.text();
    if (!group.is("token_tree") || !DECLARES.test(code)) return [];
    const { root, problem } = parseSyntax("rust", code.slice(1, -1));
    const [start, end] = spanOf(group);
    return problem ? group.children().flatMap(search) : [{ root, span: [start + 1, end - 1] }];
  };
  return search(tree);
}

function isItem(node: SgNode): boolean {
  const parent = node.parent();
  const holder = parent?.is("expression_statement") ? parent.parent() : parent;
  return holder !== null && /^(source_file|declaration_list)$/.test(kindOf(holder));
}

/** To the parser the arguments of a macro are only tokens, so paths are put together from tokens everywhere. */
function pathsIn(kind: string, tokens: Token[], lineAt: (offset: number) => number) {
  const isImport = kind.endsWith("declaration");
  const keyword = isImport ? tokens.findIndex(({ text }) => text === "use" || text === "extern") : 0;
  return pathsAmong(tokens.slice(keyword)).map(({ steps, binds }) => {
    const lines = steps.map(({ offset }) => lineAt(offset));
    const names = steps.map(({ text }) => text);
    const crate = names[0] === "self" ? ["crate"] : ["", ...names];
    return {
      specifier: (kind === "extern_crate_declaration" ? crate : names).join("::"),
      line: lines.at(-1) ?? 1,
      lines: lines[0] === lines.at(-1) ? undefined : lines,
      offset: steps[0]?.offset ?? 0,
      ...(isImport && { binds }),
    };
  });
}
