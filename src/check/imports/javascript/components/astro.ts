import type { AttributeNode, Node, TagLikeNode } from "@astrojs/compiler/types";
import { load } from "../../load.js";
import { syntaxProblem } from "../syntax/tree.js";
import {
  type Attributes,
  addScript,
  addSource,
  type Block,
  type Component,
  emptyComponent,
  expressionBlock,
  holdsCode,
  onTheirLines,
} from "./component.js";

const ERROR = 1;

export function readAstro(text: string): Component {
  const { parse }: typeof import("@astrojs/compiler/sync") = load("@astrojs/compiler/sync");
  const component: Component = { ...emptyComponent(), isTypescript: true };
  const result = parse(text, { position: true });
  const error = result.diagnostics.find(({ severity }) => Number(severity) === ERROR);
  if (error) component.problem = syntaxProblem(error.location?.line ?? 1, error.text);
  for (const node of result.ast.children) {
    if (node.type !== "frontmatter") continue;
    const line = text.slice(0, Math.max(0, text.indexOf(node.value, text.indexOf("---")))).split("\n").length;
    addScript(component, {}, { line, code: node.value, isScript: true });
  }
  component.blocks = component.blocks.concat(blocksIn(component, result.ast.children, false));
  return component;
}

/** The code in some markup. Inside an expression, each block has to be an expression too. */
function blocksIn(component: Component, nodes: readonly Node[], isNested: boolean): Block[] {
  return nodes.flatMap((node): Block[] => {
    if (node.type === "expression") return expressionOf(component, node.children ?? []);
    if (!("attributes" in node)) return [];
    const own = node.attributes.flatMap(attributeBlocks);
    if (node.name !== "script") return [...own, ...blocksIn(component, node.children ?? [], isNested)];
    const attributes = attributesOf(node);
    // Astro leaves a script with any other attribute to the browser.
    const isBundled = node.attributes.every(({ name }) => name === "src");
    if (isBundled) addSource(component, attributes, lineOf(node));
    const scripts = (holdsCode(attributes) ? (node.children ?? []) : []).flatMap((child) => {
      if (child.type !== "text") return [];
      return [
        { line: lineOf(child), code: isNested ? `async () => {${child.value}\r}` : child.value, isScript: isBundled },
      ];
    });
    return [...own, ...scripts];
  });
}

/** Markup inside an expression is not quite JSX, so each run of it becomes a list of the expressions that it holds. */
function expressionOf(component: Component, children: readonly Node[]): Block[] {
  const pieces: Block[] = [];
  let isInMarkup = false;
  for (const child of children) {
    if (child.type !== "text") {
      if (!isInMarkup) pieces.push({ line: pieces.length === 0 ? lineOf(child) : 0, code: "[" });
      for (const { line, code } of blocksIn(component, [child], true)) pieces.push({ line, code: `${code},` });
      isInMarkup = true;
    } else if (!isInMarkup || child.value.trim() !== "") {
      pieces.push({ line: lineOf(child), code: (isInMarkup ? "]" : "") + child.value });
      isInMarkup = false;
    }
  }
  const line = pieces[0]?.line;
  return line === undefined ? [] : [expressionBlock(line, onTheirLines(pieces, line) + (isInMarkup ? "]" : ""))];
}

function attributeBlocks(attribute: AttributeNode): Block[] {
  const { kind, name, value } = attribute;
  const code = { expression: value, spread: name, shorthand: name, "template-literal": `\`${value}\`` }[kind as string];
  return code ? [expressionBlock(lineOf(attribute), code)] : [];
}

function attributesOf({ attributes }: TagLikeNode): Attributes {
  return Object.fromEntries(attributes.filter(({ kind }) => kind === "quoted").map(({ name, value }) => [name, value]));
}

function lineOf({ position }: Node | AttributeNode): number {
  return position?.start.line ?? 1;
}
