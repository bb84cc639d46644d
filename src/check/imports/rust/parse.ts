import type { Rule, SgNode } from "@ast-grep/napi";
import { uniqueBy } from "../../../util/collections.js";
import { isWithin, type Span } from "../edge.js";
import { lineFinder } from "../lines.js";
import { anyKind, kindOf, parseSyntax, spanOf, syntaxErrorsIn } from "../syntax.js";
import { codeInAttributes } from "./attribute-strings.js";
import { pathAttributes, testSpanOf } from "./attributes.js";
import { type Outline, outlineOf } from "./bodies.js";
import { emptyFile, type RustFile } from "./file.js";
import { RUST_GRAMMAR } from "./grammar.js";
import { DECLARES, isItem, wrappedItems } from "./macros.js";
import { isBalanced, pathsAmong, type Token, tokensOf } from "./tokens.js";

// Each node that crosses from the parser costs as much as parsing a line, so only the relevant ones are fetched.
const NODES: Rule = {
  any: [
    anyKind("mod_item", "use_declaration", "extern_crate_declaration", "scoped_identifier", "scoped_type_identifier"),
    { ...anyKind("attribute_item", "inner_attribute_item"), regex: "test" },
    { ...anyKind("token_tree", "visibility_modifier"), regex: "::|with *=|(mod|use|extern)[ \\t\\n]" },
    // A function body that was removed before parsing.
    { kind: "block", regex: "^\\{ \\}$" },
    { kind: "macro_invocation", not: { regex: "^(assert(_eq|_ne)?|format|vec|e?println|write(ln)?|panic|matches)!" } },
  ],
};

const BODIES = /^(function_item|macro_definition|macro_invocation|foreign_mod_item)$/;

export function parseRust(text: string): RustFile {
  const { code, inFile } = outlineOf(text);
  const outline = parseSyntax(RUST_GRAMMAR, code);
  const { root, problem } = outline.problem ? parseSyntax(RUST_GRAMMAR, text) : outline;
  const bodies = problem ? bodiesWithErrors(text, root) : [];
  const file = { ...emptyFile(), problem: bodies ? undefined : problem };
  const state = { text, lineAt: lineFinder(text), file };
  readCode(state, root, outline.problem ? (offset) => offset : inFile, []);
  for (const body of bodies ?? []) {
    const modules = body.ancestors().filter((node) => node.is("mod_item"));
    addPaths(state, kindOf(body), tokensOf(text, spanOf(body)), modules.map(nameOf).reverse().join("::"));
  }
  return file;
}

/**
 * The grammar lags behind the language. Where it fails only inside functions and macros whose brackets match, their
 * tokens still give every path. Undefined when there are errors elsewhere.
 */
function bodiesWithErrors(text: string, root: SgNode): SgNode[] | undefined {
  const bodies = syntaxErrorsIn(root).map((error) => error.ancestors().findLast((node) => BODIES.test(kindOf(node))));
  const distinct = uniqueBy(bodies, (body) => body?.id());
  const balanced = distinct
    .filter((body) => body !== undefined)
    .filter((body) => isBalanced(tokensOf(text, spanOf(body))));
  return balanced.length === distinct.length ? balanced : undefined;
}

function nameOf(module: SgNode): string {
  return module.field("name")?.text().replace(/^r#/, "") ?? "";
}

interface ParseState {
  text: string;
  lineAt(offset: number): number;
  file: RustFile;
}

/** Reads a file, or the items in a macro within it. `outer` names the inline modules around them. */
function readCode(state: ParseState, root: SgNode, inFile: Outline["inFile"], outer: readonly string[]): void {
  const { text, lineAt, file } = state;
  const shift = ([start, end]: Span): Span => [inFile(start), inFile(end)];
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
      const name = nameOf(node);
      file.modules.push({ ...place, name, isInline: node.field("body") !== null, ...pathAttributes(node) });
      open.push({ name, end });
    } else if (kind === "macro_invocation") {
      if (!file.withMacros.includes(place.inside) && isItem(node)) file.withMacros.push(place.inside);
      const included = /^(?:\w+::)?include\s*!\s*[({[]\s*(?:r?#*"([^"]*)")?/.exec(text.slice(start, end));
      if (included?.[1]) file.includes.push({ ...place, specifier: included[1] });
      // What a build script writes to OUT_DIR is no file of the repository.
      else if (included && !place.isTest && !text.slice(start, end).includes('"OUT_DIR"'))
        file.computed.push(place.line);
    } else {
      readTo = end;
      // `pub(in crate::a)` names a module without using it.
      if (kind === "visibility_modifier") continue;
      const wrapped = kind === "token_tree" && DECLARES.test(text.slice(start, end)) ? wrappedItems(node) : [];
      for (const items of wrapped) readCode(state, items.root, (offset) => inFile(items.span[0] + offset), names);
      const taken = wrapped.map(({ span }) => shift(span));
      const tokens = tokensOf(text, [start, end]).filter(({ offset }) => !isWithin(taken, offset));
      const parent = kind.endsWith("declaration") ? node.parent() : null;
      const block = parent?.is("block") ? shift(spanOf(parent)) : undefined;
      addPaths(state, kind, tokens, place.inside, block);
      const isAttribute = kind === "token_tree" && node.parent()?.is("attribute") === true;
      for (const code of codeInAttributes(text, tokens, isAttribute)) addPaths(state, kind, code, place.inside);
    }
  }
}

/** To the parser the arguments of a macro are only tokens, so paths are put together from tokens everywhere. */
function addPaths({ file, lineAt }: ParseState, kind: string, tokens: Token[], inside: string, block?: Span): void {
  const isImport = kind.endsWith("declaration");
  const keyword = isImport ? tokens.findIndex(({ text }) => text === "use" || text === "extern") : 0;
  for (const { steps, binds } of pathsAmong(tokens.slice(keyword))) {
    const offset = steps[0]?.offset ?? 0;
    const lines = steps.map((step) => lineAt(step.offset));
    const names = steps.map(({ text }) => text);
    const crate = names[0] === "self" ? ["crate"] : ["", ...names];
    file.imports.push({
      specifier: (kind === "extern_crate_declaration" ? crate : names).join("::"),
      line: lines.at(-1) ?? 1,
      lines: lines[0] === lines.at(-1) ? undefined : lines,
      offset,
      inside,
      isTest: isWithin(file.testSpans, offset),
      ...(isImport && { binds, block }),
    });
  }
}
