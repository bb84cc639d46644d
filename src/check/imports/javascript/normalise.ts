import type { Node } from "oxc-parser";
import { blank } from "../lines.js";
import { nodesOf } from "./collect.js";
import { oxc } from "./import-statements.js";
import type { Dialect } from "./script.js";

/**
 * The same code on the same lines, without the TypeScript that tree-sitter's grammar misreads: members of a type that
 * only a line end separates, variance marks, `export type *`, and the type arguments of calls.
 */
export function normaliseTypescript(code: string, lang: Dialect): string {
  const { program } = oxc().parseSync("file", code, { lang, sourceType: "unambiguous" });
  const edits = nodesOf(program)
    .flatMap((node) => editsFor(node, code))
    .sort(([a], [b]) => a - b);
  let normalised = "";
  let copiedTo = 0;
  for (const [start, end, text] of edits) {
    if (start < copiedTo) continue;
    normalised += code.slice(copiedTo, start) + text;
    copiedTo = end;
  }
  return normalised + code.slice(copiedTo);
}

function editsFor(node: Node, code: string): [start: number, end: number, text: string][] {
  const { start, end } = node;
  if (/^TS.*Signature/.test(node.type)) return /[;,]/.test(code.charAt(end - 1)) ? [] : [[end, end, ";"]];
  if ((node.type === "CallExpression" || node.type === "NewExpression") && node.typeArguments) {
    const types = node.typeArguments;
    return [[types.start, types.end, blank(code.slice(types.start, types.end))]];
  }
  if (node.type === "TSTypeParameter" && (node.in || node.out)) return [[start, node.name.start, ""]];
  const isTypeStar = node.type === "ExportAllDeclaration" && node.exportKind === "type";
  return isTypeStar ? [[start, code.indexOf("*", start), "export "]] : [];
}
