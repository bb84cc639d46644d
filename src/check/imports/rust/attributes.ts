import type { SgNode } from "@ast-grep/napi";
import type { Span } from "../edge.js";
import { kindOf, spanOf } from "../syntax.js";

/** These hold their attributes, where an item follows its own. */
const HOLDERS = ["match_arm", "field_initializer", "shorthand_field_initializer"];
const MARKS_TEST = /(^|::)(test|rstest|test_case|wasm_bindgen_test)$/;

/** The code that an attribute keeps out of every build but a test's. */
export function testSpanOf(item: SgNode): Span | undefined {
  const attribute = item.namedChildren().find((node) => node.is("attribute"));
  const name = attribute?.child(0)?.text() ?? "";
  const [condition = []] = argumentsOf(attribute?.field("arguments"));
  if (name === "cfg_attr") return needsTest(condition) ? spanOf(item) : undefined;
  if (name === "cfg" ? !needsTest(condition) : !MARKS_TEST.test(name)) return undefined;
  const parent = item.parent();
  if (parent && (item.is("inner_attribute_item") || HOLDERS.includes(kindOf(parent)))) {
    return parent.is("source_file") ? [0, spanOf(parent)[1]] : spanOf(parent);
  }
  let last = item.next();
  while (last && (isPreamble(last) || last.is("visibility_modifier"))) last = last.next();
  return [spanOf(attributesBefore(item).at(-1) ?? item)[0], spanOf(last ?? item)[1]];
}

/** The files that `#[path]` gives a module, and whether it gives them only under some condition. */
export function pathAttributes(module: SgNode): { paths: string[]; isConditional: boolean } {
  const texts = attributesBefore(module).map((node) => node.text());
  const named = texts.filter((text) => /^#\s*\[\s*(path|cfg_attr)\b/.test(text));
  const paths = named.flatMap((text) => /\bpath\s*=\s*r?#*"([^"]*)"/.exec(text)?.[1]?.replace(/\\+/g, "/") ?? []);
  return { paths, isConditional: named.every((text) => text.includes("cfg_attr")) };
}

/** Nearest first. */
function attributesBefore(node: SgNode): SgNode[] {
  const found: SgNode[] = [];
  for (let other = node.prev(); other && isPreamble(other); other = other.prev()) found.push(other);
  return found.filter((other) => other.is("attribute_item"));
}

function isPreamble(node: SgNode): boolean {
  return /^attribute_item$|comment$/.test(kindOf(node));
}

/** `any(test, feature = "x")` and `not(test)` are in real builds too. */
function needsTest([name, inner, ...rest]: SgNode[]): boolean {
  if (!inner) return name?.text() === "test";
  const conditions = rest.length === 0 ? argumentsOf(inner) : [];
  if (name?.text() === "all") return conditions.some(needsTest);
  return name?.text() === "any" && conditions.length > 0 && conditions.every(needsTest);
}

function argumentsOf(tree: SgNode | null | undefined): SgNode[][] {
  const groups: SgNode[][] = [[]];
  for (const node of tree?.children().slice(1, -1) ?? []) {
    if (node.text() === ",") groups.push([]);
    else if (!isPreamble(node)) groups.at(-1)?.push(node);
  }
  return groups.filter((group) => group.length > 0);
}
