import type { CompilerError, DirectiveNode, ElementNode, ExpressionNode, TemplateChildNode } from "@vue/compiler-dom";
import { load } from "../../load.js";
import { namesIn } from "../syntax/scopes.js";
import { nodesOf, parseTree, syntaxProblem } from "../syntax/tree.js";
import { type Attributes, addScript, addSource, type Component, emptyComponent, expressionBlock } from "./component.js";

export function readVue(text: string): Component {
  const { parse, ErrorCodes }: typeof import("@vue/compiler-dom") = load("@vue/compiler-dom");
  const errors: CompilerError[] = [];
  const root = parse(text, { parseMode: "sfc", onError: (error) => errors.push(error), onWarn: () => {} });
  const component: Component = { ...emptyComponent(), tags: [], locals: [] };
  const elements = root.children.filter((node) => "tag" in node);
  for (const element of elements) {
    const attributes = attributesOf(element);
    const content = { line: element.innerLoc?.start.line ?? 1, code: element.innerLoc?.source ?? "" };
    if (/^(script|template|style)$/.test(element.tag)) addSource(component, attributes, element.loc.start.line);
    if (element.tag === "script") addScript(component, attributes, { ...content, isScript: true });
    else if (element.tag !== "template") continue;
    else if ((attributes.lang || "html") === "html") readTemplate(component, element.children);
    else {
      // Pug and its like start a line with the element's name.
      component.unread.push(content);
      for (const [index, line] of content.code.split("\n").entries()) {
        component.tags?.push({ name: /[\w-]+/.exec(line)?.[0] ?? "", line: content.line + index });
      }
    }
  }
  // Vue 2 forgives mistakes inside a template. Only what is never closed can swallow a script.
  const fatal = errors.find(
    ({ code, loc }) =>
      ErrorCodes[Number(code)]?.startsWith("EOF") ||
      code === ErrorCodes.X_MISSING_INTERPOLATION_END ||
      (code === ErrorCodes.X_MISSING_END_TAG && elements.some((one) => one.loc.start.offset === loc?.start.offset)),
  );
  if (fatal) component.problem = syntaxProblem(fatal.loc?.start.line ?? 1, fatal.message);
  return component;
}

function attributesOf({ props }: ElementNode): Attributes {
  return Object.fromEntries(props.flatMap((prop) => ("value" in prop ? [[prop.name, prop.value?.content ?? ""]] : [])));
}

function readTemplate(component: Component, nodes: readonly TemplateChildNode[]): void {
  for (const node of nodes) {
    if ("tag" in node && "props" in node) {
      component.tags?.push({ name: node.tag, line: node.loc.start.line });
      for (const prop of node.props) if ("exp" in prop) readDirective(component, prop, node);
      readTemplate(component, node.children);
    } else if ("content" in node && typeof node.content === "object" && "isStatic" in node.content) {
      addExpression(component, node.content);
    }
  }
}

function readDirective(
  component: Component,
  { name, exp, arg, forParseResult }: DirectiveNode,
  element: ElementNode,
): void {
  if (arg && "isStatic" in arg && !arg.isStatic) addExpression(component, arg);
  if (!exp) return;
  if (name === "for" || name === "slot") {
    const { value, key, index, source } = forParseResult ?? { value: exp };
    const parameters = [value, key, index].flatMap((part) => (part ? [codeOf(part)] : [])).join(",");
    component.locals?.push({
      names: namesOfParameters(parameters),
      from: element.loc.start.line,
      to: element.loc.end.line,
    });
    if (source) addExpression(component, source);
  } else if (name === "on" && codeOf(exp).includes(";") && !/^\s*(async\s+)?function\b/.test(codeOf(exp))) {
    component.blocks.push({ line: exp.loc.start.line, code: `($event) => {${codeOf(exp)}\r}` });
  } else addExpression(component, exp);
}

function namesOfParameters(parameters: string): string[] {
  if (/^[\w$,]*$/.test(parameters)) return parameters.split(",");
  const arrow = nodesOf(parseTree(`(${parameters}) => 0`, ["ts"]).program).find(
    (node) => node.type === "ArrowFunctionExpression",
  );
  return arrow && "params" in arrow ? arrow.params.flatMap(namesIn) : [];
}

function addExpression(component: Component, node: ExpressionNode): void {
  component.blocks.push(expressionBlock(node.loc.start.line, codeOf(node)));
}

function codeOf(node: ExpressionNode): string {
  return "content" in node ? node.content : node.loc.source;
}
