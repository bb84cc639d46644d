import type { Node } from "oxc-parser";
import { blank } from "../../lines.js";
import { applyEdits, type Edit } from "../../simplify.js";
import { type Dialect, nodesOf, parseTree } from "./tree.js";

const FLOW_TYPES =
  /^(TypeAnnotation|TypeParameter(Declaration|Instantiation)|TypeAlias|OpaqueType|InterfaceDeclaration|Declare[A-Z]\w*|Variance|\w+Predicate)$/;

/**
 * The same code on the same lines, without the TypeScript that tree-sitter's grammar misreads: members of a type that
 * only a line end separates, variance marks, `export type *`, and the type arguments of calls. Flow's types go too.
 */
export function normaliseTypescript(code: string, dialects: readonly Dialect[]): string {
  const { program } = parseTree(code, dialects);
  const edits = nodesOf(program).flatMap((node) => editsFor(node, code));
  return applyEdits(code, edits).code;
}

function editsFor(node: Node, code: string): Edit[] {
  const { start, end } = node;
  const isFlow = (part: Node | null) => part !== null && !part.type.startsWith("TS") && FLOW_TYPES.test(part.type);
  const isFlowImport = node.type === "ImportDeclaration" && String(node.importKind) === "typeof";
  if (isFlow(node) || isFlowImport || (node.type === "ExportNamedDeclaration" && isFlow(node.declaration))) {
    return [[start, end, blank(code.slice(start, end))]];
  }
  if (/^TS.*Signature/.test(node.type)) return /[;,]/.test(code.charAt(end - 1)) ? [] : [[end, end, ";"]];
  const isCall =
    node.type === "CallExpression" || node.type === "NewExpression" || node.type === "TaggedTemplateExpression";
  if (isCall && node.typeArguments) {
    const types = node.typeArguments;
    return [[types.start, types.end, blank(code.slice(types.start, types.end))]];
  }
  if (node.type === "TSTypeParameter" && (node.in || node.out)) return [[start, node.name.start, ""]];
  const isTypeStar = node.type === "ExportAllDeclaration" && node.exportKind === "type";
  return isTypeStar ? [[start, code.indexOf("*", start), "export "]] : [];
}
