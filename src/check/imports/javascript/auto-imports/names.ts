// What auto-imports need to know of one file. It depends on the text alone, so it is cached.
import type { Node, Program } from "oxc-parser";
import { uniqueBy } from "../../../../util/collections.js";
import { firstIndex, lineFinder } from "../../lines.js";
import { namesIn, referencesOf } from "../syntax/scopes.js";
import { scriptOf } from "../syntax/script.js";
import { dottedName, nodesOf, parseTree } from "../syntax/tree.js";

export interface UsedName {
  name: string;
  line: number;
  kind: "value" | "type" | "component";
}

export interface FileNames {
  /** The first use of each name that the file does not declare, or that it imports from `#imports` or `#components`. */
  used: UsedName[];
  exported: string[];
  exportedTypes: string[];
  /** What it has `export *` of. */
  reexported: string[];
}

export function namesOf(extension: string, text: string): FileNames {
  const { code, dialects, tags = [], locals = [] } = scriptOf(extension, text);
  const { program } = parseTree(code, dialects);
  const lineAt = lineFinder(code);
  const isLocal = (name: string, line: number) =>
    locals.some(({ names, from, to }) => from <= line && line <= to && names.includes(name));
  const props = code.includes("defineProps") ? propsOf(program) : new Set<string>();
  // The expressions of a template stand at the top level, each as a list.
  const isInTemplate = ({ start }: Node) => {
    const statement = program.body[firstIndex(program.body.length, (index) => (program.body[index]?.end ?? 0) > start)];
    return statement?.type === "ExpressionStatement" && statement.expression.type === "ArrayExpression";
  };
  const used: UsedName[] = [];
  for (const [node, { name, isType, binding }] of referencesOf(program)) {
    const line = lineAt(node.start);
    if (binding || isLocal(name, line) || (props.has(name) && isInTemplate(node))) continue;
    used.push({ name, line, kind: node.type === "JSXIdentifier" ? "component" : isType ? "type" : "value" });
  }
  const declared = new Set(program.body.flatMap(declaredBy));
  for (const { name, line } of tags) {
    const pascal = name.replace(/(?:^|-)(\w)/g, (_, letter: string) => letter.toUpperCase());
    // An element of HTML or SVG has neither a capital nor a dash.
    if (/[A-Z-]/.test(name) && !declared.has(pascal)) used.push({ name: pascal, line, kind: "component" });
  }
  const names: FileNames = { used, exported: [], exportedTypes: [], reexported: [] };
  for (const statement of program.body) readStatement(names, statement, lineAt(statement.start));
  for (const node of code.includes("resolveComponent") ? nodesOf(program) : []) {
    const [name] =
      node.type === "CallExpression" && dottedName(node.callee) === "resolveComponent" ? node.arguments : [];
    if (name?.type === "Literal") used.push({ name: String(name.value), line: lineAt(name.start), kind: "component" });
  }
  return {
    ...names,
    used: uniqueBy(
      used.sort((a, b) => a.line - b.line),
      ({ name, kind }) => `${kind} ${name}`,
    ),
  };
}

/** The props that a Vue component declares, which its template uses by name. */
function propsOf(program: Program): Set<string> {
  const calls = nodesOf(program).filter(
    (node) => node.type === "CallExpression" && dottedName(node.callee) === "defineProps",
  );
  const mentioned = new Set(calls.flatMap(nodesOf).map(dottedName));
  const types = program.body
    .map((node) => (node.type === "ExportNamedDeclaration" && node.declaration) || node)
    .filter((node) => node.type.startsWith("TS") && declaredBy(node).some((name) => mentioned.has(name)));
  return new Set(
    [...calls, ...types].flatMap(nodesOf).flatMap((node) => {
      if (node.type === "TSPropertySignature" || node.type === "Property") return [dottedName(node.key)];
      return node.type === "ArrayExpression"
        ? node.elements.map((item) => (item?.type === "Literal" ? String(item.value) : ""))
        : [];
    }),
  );
}

function readStatement(names: FileNames, node: Node, line: number): void {
  if (node.type === "ExportDefaultDeclaration") names.exported.push("default");
  if (node.type === "ExportAllDeclaration") {
    if (node.exported) names.exported.push(dottedName(node.exported));
    else names.reexported.push(node.source.value);
  }
  if (node.type !== "ImportDeclaration" && node.type !== "ExportNamedDeclaration") return;
  const from = /^#(imports|components)$/.exec(node.source?.value ?? "")?.[1];
  for (const specifier of node.specifiers) {
    const isExport = specifier.type === "ExportSpecifier";
    if (!isExport && specifier.type !== "ImportSpecifier") continue;
    const isType = [node, specifier].some(
      (part) => ("importKind" in part ? part.importKind : "exportKind" in part && part.exportKind) === "type",
    );
    if (isExport) (isType ? names.exportedTypes : names.exported).push(dottedName(specifier.exported));
    const name = dottedName(isExport ? specifier.local : specifier.imported);
    if (from) names.used.push({ name, line, kind: from === "components" ? "component" : isType ? "type" : "value" });
  }
  if (node.type === "ExportNamedDeclaration" && node.declaration) {
    const isType = /^TS(TypeAlias|Interface)/.test(node.declaration.type);
    (isType ? names.exportedTypes : names.exported).push(...declaredBy(node.declaration));
  }
}

function declaredBy(node: Node): string[] {
  if (node.type === "VariableDeclaration") return node.declarations.flatMap(({ id }) => namesIn(id));
  if (node.type === "ImportDeclaration")
    return node.importKind === "type" ? [] : node.specifiers.map(({ local }) => local.name);
  return "id" in node ? namesIn(node.id) : [];
}
