import type { Node, Program } from "oxc-parser";
import { forEachChild } from "./tree.js";

/** Where a name is declared. */
export interface Binding {
  /** A variable's declarator, an import declaration, or the function, class or type that has or takes the name. */
  declaration: Node;
  name: string;
  isConstant: boolean;
}

export interface Reference {
  name: string;
  isType: boolean;
  /** Absent for a global. */
  binding?: Binding;
}

interface Scope {
  parent?: Scope;
  isFunction: boolean;
  names: Map<string, Binding>;
}

const FUNCTION = /Function|^TS(Call|Construct|Method)Signature|^TSConstructorType$/;
const BLOCK =
  /^(BlockStatement|For(In|Of)?Statement|SwitchStatement|CatchClause|Class(Declaration|Expression)|TS(TypeAlias|Interface)Declaration|TSModuleBlock)$/;
const DECLARES_ID = /^(Function|Class|TS(Enum|Module|TypeAlias|Interface))Declaration$|^TSDeclareFunction$/;
const TYPE_PARENT = /^TS(TypeReference|TypeQuery|QualifiedName|InterfaceHeritage|ClassImplements)$/;

/** What each use of a name refers to, by the identifier's node. */
export function referencesOf(program: Program): Map<Node, Reference> {
  const uses: [Node, Reference, Scope][] = [];
  const queue: [Node, Scope][] = [[program, { isFunction: true, names: new Map() }]];
  for (const [node, outer] of queue) {
    const isFunction = FUNCTION.test(node.type);
    const scope = isFunction || BLOCK.test(node.type) ? { parent: outer, isFunction, names: new Map() } : outer;
    declareNames(node, outer, scope);
    if (node.type === "ImportDeclaration" || ("source" in node && node.type.startsWith("Export") && node.source))
      continue;
    forEachChild(node, (child, key) => {
      if ((child.type === "Identifier" || child.type === "JSXIdentifier") && isUse(node, key, child.name)) {
        uses.push([child, { name: child.name, isType: TYPE_PARENT.test(node.type) }, scope]);
      }
      queue.push([child, scope]);
    });
  }
  for (const [, reference, innermost] of uses) {
    for (let scope: Scope | undefined = innermost; scope && !reference.binding; scope = scope.parent) {
      reference.binding = scope.names.get(reference.name);
    }
  }
  return new Map(uses.map(([node, reference]) => [node, reference]));
}

function isUse(parent: Node, key: string, name: string): boolean {
  if (key === "key" || key === "property") return "computed" in parent && parent.computed;
  if (parent.type === "JSXOpeningElement") return /^[A-Z]/.test(name);
  return (
    !/^(id|label|exported|meta|name|params|parameters|qualifier)$/.test(key) &&
    !(key === "right" && parent.type === "TSQualifiedName")
  );
}

function declareNames(node: Node, outer: Scope, inner: Scope): void {
  const declare = (scope: Scope, pattern: Node | null, declaration = node, isConstant = false) => {
    for (const name of namesIn(pattern)) scope.names.set(name, { declaration, name, isConstant });
  };
  if ("id" in node && node.type !== "VariableDeclarator" && node.type !== "TSEnumMember") {
    declare(DECLARES_ID.test(node.type) ? outer : inner, node.id ?? null);
  }
  if (inner.isFunction && inner !== outer && "params" in node) for (const param of node.params) declare(inner, param);
  if (node.type === "CatchClause") declare(inner, node.param);
  if (node.type === "TSTypeParameter") declare(inner, node.name);
  if (node.type === "ImportDeclaration") for (const { local } of node.specifiers) declare(outer, local);
  if (node.type === "VariableDeclaration") {
    let scope = outer;
    while (node.kind === "var" && !scope.isFunction && scope.parent) scope = scope.parent;
    for (const declarator of node.declarations) declare(scope, declarator.id, declarator, node.kind === "const");
  }
}

/** The names that a pattern declares. */
export function namesIn(pattern: Node | null | undefined): string[] {
  switch (pattern?.type) {
    case "Identifier":
      return [pattern.name];
    case "ObjectPattern":
      return pattern.properties.flatMap((part) => namesIn(part.type === "Property" ? part.value : part));
    case "ArrayPattern":
      return pattern.elements.flatMap(namesIn);
    case "AssignmentPattern":
      return namesIn(pattern.left);
    case "RestElement":
      return namesIn(pattern.argument);
    case "TSParameterProperty":
      return namesIn(pattern.parameter);
    default:
      return [];
  }
}
