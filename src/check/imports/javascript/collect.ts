import type { CallExpression, Node, Program } from "oxc-parser";
import type { ParsedFile } from "../edge.js";
import { oxc } from "./import-statements.js";

/** Stands for the part of a name that is known only at run time. */
const COMPUTED = "\0";

const LOADING_METHODS =
  /^((module|require\.main|global|globalThis|window)\.require|(globalThis\.)?process\.getBuiltinModule)$/;
const OWN_FOLDER = /^(__dirname|import\.meta\.dirname)$/;
const BULK_LOADERS = /^(import\.meta\.glob(Eager)?|require\.context)$/;

/** Every import in a syntax tree, in the order of the source. */
export function collectImports(program: Program, lineAt: (offset: number) => number): ParsedFile {
  const parsed: ParsedFile = { imports: [], computed: [] };
  const add = (node: Node, name: Node | undefined, isTypeOnly = false) => {
    const line = lineAt(node.start);
    for (const value of possibleStrings(name)) {
      if (value.includes(COMPUTED)) parsed.computed.push(line);
      // A known folder or package still says much: `../web/${name}.js` is in ../web.
      if (!/^[^/]*\0/.test(value)) parsed.imports.push({ specifier: value.replace(/\0+/g, "*"), line, isTypeOnly });
    }
  };
  const bindings: [name: Node, value: Node][] = [];
  const requireFactories = new Set(["createRequire"]);
  const calls: CallExpression[] = [];
  for (const node of nodesOf(program)) {
    switch (node.type) {
      case "ImportDeclaration": {
        const kinds = node.specifiers.map((name) => name.type === "ImportSpecifier" && name.importKind);
        add(node, node.source, node.importKind === "type" || areAllTypes(kinds));
        break;
      }
      case "ExportNamedDeclaration": {
        const kinds = node.specifiers.map((name) => name.exportKind);
        if (node.source) add(node, node.source, node.exportKind === "type" || areAllTypes(kinds));
        break;
      }
      case "ExportAllDeclaration":
        add(node, node.source, node.exportKind === "type");
        break;
      case "TSImportEqualsDeclaration":
        if (node.moduleReference.type === "TSExternalModuleReference") {
          add(node, node.moduleReference.expression, node.importKind === "type");
        }
        break;
      case "TSImportType":
        add(node, node.source, true);
        break;
      case "ImportExpression":
        add(node, node.source);
        break;
      case "ImportSpecifier":
        if (dottedName(node.imported) === "createRequire") requireFactories.add(node.local.name);
        break;
      case "VariableDeclarator":
        if (node.init) bindings.push([node.id, node.init]);
        break;
      case "AssignmentExpression":
        bindings.push([node.left, node.right]);
        break;
      case "NewExpression": {
        const [url] = node.arguments;
        const isWorker = /^(Shared)?Worker$/.test(dottedName(node.callee)) && url?.type === "NewExpression";
        const [name, base] = isWorker ? url.arguments : [];
        if (base && dottedName(base) === "import.meta.url") add(node, name);
        break;
      }
      case "CallExpression":
        calls.push(node);
    }
  }
  const isRequire = (wrapped: Node) => {
    const node = unwrapped(wrapped);
    if (node.type !== "CallExpression") return dottedName(node) === "require";
    return requireFactories.has(dottedName(node.callee).replace(/.*\./, ""));
  };
  const renamed = bindings.filter(([, value]) => isRequire(value)).map(([name]) => dottedName(name));
  const loaders = new Set(["getBuiltinModule", ...renamed.filter(Boolean)]);
  for (const call of calls.filter(({ arguments: given }) => given.length > 0)) {
    const name = dottedName(call.callee);
    if (loaders.has(name) || LOADING_METHODS.test(name) || isRequire(call.callee)) add(call, call.arguments[0]);
    else if (BULK_LOADERS.test(name)) {
      const [given] = call.arguments;
      const line = lineAt(call.start);
      parsed.computed.push(line);
      for (const glob of (given?.type === "ArrayExpression" ? given.elements : [given]).flatMap(possibleStrings)) {
        const specifier = name === "require.context" ? `${glob}/*` : glob;
        if (/^[^!\0]+$/.test(specifier)) parsed.imports.push({ specifier, line });
      }
    }
  }
  parsed.imports.sort((a, b) => a.line - b.line);
  return parsed;
}

export function nodesOf(program: Program): Node[] {
  const { visitorKeys } = oxc();
  const nodes: Node[] = [program];
  for (const node of nodes) {
    if (node.type === "ImportSpecifier") continue;
    for (const key of visitorKeys[node.type] ?? []) {
      const value = (node as unknown as Record<string, Node | (Node | null)[] | null>)[key];
      for (const child of Array.isArray(value) ? value : [value]) if (child) nodes.push(child);
    }
  }
  return nodes;
}

function areAllTypes(kinds: readonly unknown[]): boolean {
  return kinds.length > 0 && kinds.every((kind) => kind === "type");
}

function dottedName(wrapped: Node): string {
  const node = unwrapped(wrapped);
  if (node.type === "Identifier") return node.name;
  if (node.type === "MetaProperty") return `${node.meta.name}.${node.property.name}`;
  if (node.type !== "MemberExpression" || node.computed) return "";
  return `${dottedName(node.object)}.${node.property.name}`;
}

function unwrapped(node: Node): Node {
  switch (node.type) {
    case "TSAsExpression":
    case "TSSatisfiesExpression":
    case "TSNonNullExpression":
    case "TSTypeAssertion":
      return unwrapped(node.expression);
    case "SequenceExpression":
      return unwrapped(node.expressions.at(-1) ?? node);
    default:
      return node;
  }
}

/** The strings that an expression can be. */
function possibleStrings(wrapped: Node | null | undefined): string[] {
  const node = wrapped && unwrapped(wrapped);
  const only = (part: Node) => {
    const [value = COMPUTED, ...others] = possibleStrings(part);
    return others.length === 0 ? value : COMPUTED;
  };
  switch (node?.type) {
    case "Literal":
      return [String(node.value)];
    case "TemplateLiteral": {
      const parts = node.expressions.map(only);
      return [node.quasis.map(({ value }, index) => `${value.cooked}${parts[index] ?? ""}`).join("")];
    }
    case "BinaryExpression":
      return [node.operator === "+" ? only(node.left) + only(node.right) : COMPUTED];
    case "Identifier":
    case "MemberExpression":
      return [OWN_FOLDER.test(dottedName(node)) ? "." : COMPUTED];
    case "CallExpression": {
      const name = dottedName(node.callee);
      const [first] = node.arguments;
      if (/^(require|import\.meta)\.resolve$/.test(name)) return possibleStrings(first);
      const joinsPath = /^(path\.)?(join|resolve)$/.test(name) && first && OWN_FOLDER.test(dottedName(first));
      return [joinsPath ? node.arguments.map(only).join("/") : COMPUTED];
    }
    case "ConditionalExpression":
      return [...possibleStrings(node.consequent), ...possibleStrings(node.alternate)];
    default:
      return [COMPUTED];
  }
}
