import type { Node } from "oxc-parser";
import type { AST } from "svelte/compiler";
import { messageOf } from "../../../../util/errors.js";
import { lineFinder } from "../../lines.js";
import { load } from "../../load.js";
import { tableOf } from "../../manifest-values.js";
import { forEachChild, syntaxProblem } from "../syntax/tree.js";
import { type Attributes, addScript, addSource, type Component, emptyComponent, expressionBlock } from "./component.js";

const EXPRESSION = /(Expression|Literal|^Identifier)$/;
/** Two scripts and a style. */
const MAX_MASKED = 3;

export function readSvelte(text: string): Component {
  const component = emptyComponent();
  const lineAt = lineFinder(text);
  // As a plain element, because the parser refuses the options of older versions.
  const root = parseMasking(text.replace(/(?<=<\/?svelte):(?=options)/g, "-"), 0);
  if ("error" in root) return { ...component, problem: syntaxProblem(lineAt(root.offset), root.error) };

  const blockOf = ({ start, end }: { start: number; end: number }) => ({
    line: lineAt(start),
    code: text.slice(start, end),
  });
  for (const script of [root.module, root.instance]) {
    if (!script) continue;
    const attributes = attributesOf(script.attributes);
    addSource(component, attributes, lineAt(script.start));
    addScript(component, attributes, { ...blockOf(script.content as unknown as Node), isScript: true });
  }
  const nodes = [root.fragment as unknown as Node];
  for (const node of nodes) {
    const element = node as unknown as AST.SvelteNode;
    if (EXPRESSION.test(node.type)) {
      const { line, code } = blockOf(node);
      // The parser makes up a few nodes that stand for no text.
      if (node.end > node.start) component.blocks.push(expressionBlock(line, code));
      continue;
    }
    if (element.type === "RegularElement" && element.name === "script") {
      for (const child of element.fragment.nodes)
        addScript(component, attributesOf(element.attributes), blockOf(child));
    }
    forEachChild(node, (child) => nodes.push(child));
  }
  return component;
}

/**
 * Svelte's parser also parses scripts and styles, but expects that a preprocessor has turned Sass and the like into the
 * plain language. A block that it fails in is replaced by spaces; a script is parsed from the original text anyway.
 */
function parseMasking(text: string, masked: number): AST.Root | { error: string; offset: number } {
  const { parse }: typeof import("svelte/compiler") = load("svelte/compiler");
  try {
    return parse(text, { modern: true });
  } catch (error) {
    if (error instanceof RangeError) throw error;
    const { position } = tableOf(error);
    const offset = Array.isArray(position) ? Number(position[0]) : 0;
    const opening = [...text.slice(0, offset).matchAll(/<(script|style)(?:\s(?:"[^"]*"|'[^']*'|[^<>"'])*)?>/g)].at(-1);
    const start = opening ? opening.index + opening[0].length : 0;
    const end = opening ? text.indexOf(`</${opening[1]}`, start) : -1;
    // A block that is not valid CSS may be misread past its own end.
    const isInside = end >= offset || (end >= 0 && opening?.[1] === "style" && text.slice(start, end).trim() !== "");
    if (!isInside || masked === MAX_MASKED) return { error: messageOf(error).split("\n")[0] ?? "", offset };
    return parseMasking(
      text.slice(0, start) + text.slice(start, end).replace(/[^\n]/g, " ") + text.slice(end),
      masked + 1,
    );
  }
}

function attributesOf(attributes: AST.RegularElement["attributes"]): Attributes {
  return Object.fromEntries(
    attributes.flatMap((attribute) => {
      const [value] = attribute.type === "Attribute" && Array.isArray(attribute.value) ? attribute.value : [];
      return value?.type === "Text" && "name" in attribute ? [[attribute.name, value.data]] : [];
    }),
  );
}
