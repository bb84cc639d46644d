import type { ArrowFunctionExpression, Function as FunctionNode, MemberExpression, Node, Program } from "oxc-parser";
import { folderOf } from "../../paths.js";
import { type Binding, type Reference, referencesOf } from "../syntax/scopes.js";
import { dottedName, forEachChild, nodesOf, unwrapped } from "../syntax/tree.js";
import { builtIns, entryOf, merged, methodOf } from "./built-ins.js";
import {
  absolute,
  Choice,
  expressionOf,
  OTHER_KEYS,
  optionsOf,
  propertyOf,
  UNKNOWN,
  type Value,
  withStrings,
} from "./values.js";

/** The arguments of the functions that are being evaluated. */
type Arguments = ReadonlyMap<Node, Value[]>;

export interface ModuleLoader {
  /** What another file of the repository exports. Undefined for a package. */
  exportsOf(specifier: string): Value;
  /** As `require.resolve`. */
  locate(specifier: string): string;
}

const MAX_DEPTH = 60;
const MAX_STEPS = 100_000;
const HELPER_MODULES = /^(node:)?(path(\/posix)?|url|process|fs)$|^(pathe|upath|slash|vite|@?nuxt\/kit)$/;

/** Works out the expressions of one file. It only reads the syntax tree: none of the project's code runs. */
export class Evaluator {
  readonly #references: Map<Node, Reference>;
  readonly #builtIns: Map<string, Value>;
  /** What each `for…of` variable goes through. */
  readonly #loops = new Map<Node | undefined, Node>();
  #depth = 0;
  #steps = 0;

  constructor(
    private readonly path: string,
    program: Program,
    cwd: string,
    private readonly modules: ModuleLoader,
  ) {
    this.#references = referencesOf(program);
    this.#builtIns = builtIns(absolute(cwd)).set(OTHER_KEYS, UNKNOWN);
    for (const node of nodesOf(program)) {
      if (node.type === "ForOfStatement" && node.left.type === "VariableDeclaration")
        this.#loops.set(node.left.declarations[0], node.right);
    }
  }

  valueOf(node: Node | null | undefined, given: Arguments = new Map()): Value {
    if (!node) return undefined;
    if (this.#depth > MAX_DEPTH || ++this.#steps > MAX_STEPS) return UNKNOWN;
    this.#depth++;
    try {
      return this.#evaluate(unwrapped(node), given);
    } finally {
      this.#depth--;
    }
  }

  /** The key of a property, or the name after a dot. */
  keyOf(key: Node, isComputed: boolean, given?: Arguments): Value {
    return !isComputed && key.type === "Identifier" ? key.name : this.valueOf(key, given);
  }

  #evaluate(node: Node, given: Arguments): Value {
    const of = (part: Node | null | undefined) => this.valueOf(part, given);
    switch (node.type) {
      case "Literal":
        if ("regex" in node) return expressionOf(node.regex.pattern, node.regex.flags) ?? UNKNOWN;
        return typeof node.value === "bigint" ? UNKNOWN : node.value;
      case "TemplateLiteral":
        return withStrings(node.expressions.map(of), (...parts) =>
          node.quasis.map(({ value }, index) => `${value.cooked}${parts[index] ?? ""}`).join(""),
        );
      case "BinaryExpression":
        return node.operator === "+"
          ? withStrings([of(node.left), of(node.right)], (...parts) => parts.join(""))
          : UNKNOWN;
      case "ConditionalExpression":
        return new Choice([of(node.consequent), of(node.alternate)]);
      case "LogicalExpression":
        return new Choice([node.operator === "&&" ? undefined : of(node.left), of(node.right)]);
      case "AwaitExpression":
        return of(node.argument);
      case "ArrayExpression":
        return this.#list(node.elements, given);
      case "ObjectExpression":
        return merged(
          node.properties.map((part) =>
            part.type === "Property"
              ? entryOf([this.keyOf(part.key, part.computed, given), of(part.value)])
              : of(part.argument),
          ),
        );
      case "Identifier":
        return this.#name(node, given);
      case "MemberExpression":
        return this.#member(node, given);
      case "ArrowFunctionExpression":
      case "FunctionExpression":
      case "FunctionDeclaration":
        return (...values) => this.#resultOf(node, new Map([...given, [node, values]]));
      case "NewExpression":
      case "CallExpression": {
        const values = this.#list(node.arguments, given);
        const name = dottedName(node.callee);
        if (name === "require") return withStrings(values, (specifier) => this.#module(specifier));
        if (/^(require|import\.meta)\.resolve$/.test(name)) return withStrings(values.slice(0, 1), this.modules.locate);
        if (name === "RegExp") return withStrings(values, (source, flags) => expressionOf(source, flags) ?? UNKNOWN);
        if (/^define\w*Config$/.test(name)) return values[0];
        const callee = of(node.callee);
        return typeof callee === "function" ? callee(...values) : UNKNOWN;
      }
      default:
        return UNKNOWN;
    }
  }

  #list(elements: readonly (Node | null)[], given: Arguments): Value[] {
    return elements.flatMap((element) => {
      if (element?.type !== "SpreadElement") return [this.valueOf(element, given)];
      const items = optionsOf(this.valueOf(element.argument, given)).flat();
      return items.length > 10_000 ? [UNKNOWN] : items;
    });
  }

  #member(node: MemberExpression, given: Arguments): Value {
    const name = dottedName(node);
    if (/^import\.meta\.(url|filename)$/.test(name)) return absolute(this.path);
    if (/^import\.meta\.dir(name)?$/.test(name)) return absolute(folderOf(this.path));
    const object = this.valueOf(node.object, given);
    const key = this.keyOf(node.property, node.computed, given);
    // The aliases that a tool hands to a hook are its own, or are read where they are set.
    if (object === UNKNOWN && key === "alias") return new Map();
    if (object === this.#builtIns && (key === "posix" || key === "default")) return object;
    return withStrings(
      [typeof key === "number" ? String(key) : key],
      (known) => methodOf(object, known) ?? propertyOf(object, known),
    );
  }

  #name(node: Node & { name: string }, given: Arguments): Value {
    const binding = this.#references.get(node)?.binding;
    if (binding) return this.#bound(binding, given);
    if (node.name === "__dirname") return absolute(folderOf(this.path));
    if (node.name === "__filename") return absolute(this.path);
    if (node.name === "undefined") return undefined;
    return /^(process|Object)$/.test(node.name) ? this.#builtIns : propertyOf(this.#builtIns, node.name);
  }

  #bound({ declaration, name }: Binding, given: Arguments): Value {
    if (declaration.type === "ImportDeclaration") {
      const module = this.#module(declaration.source.value);
      const specifier = declaration.specifiers.find(({ local }) => local.name === name);
      if (specifier?.type === "ImportSpecifier") return propertyOf(module, dottedName(specifier.imported));
      const hasDefault = specifier?.type === "ImportDefaultSpecifier" && module instanceof Map && module.has("default");
      return hasDefault ? module.get("default") : module;
    }
    if (declaration.type === "VariableDeclarator") {
      const list = this.#loops.get(declaration);
      const value = list
        ? new Choice(optionsOf(this.valueOf(list, given)).flat())
        : declaration.init
          ? this.valueOf(declaration.init, given)
          : UNKNOWN;
      return this.#destructured(declaration.id, value, name, given).at(0);
    }
    if (declaration.type === "FunctionDeclaration" && declaration.id?.name === name)
      return this.valueOf(declaration, given);
    const values = given.get(declaration);
    if (!values || !("params" in declaration)) return UNKNOWN;
    return declaration.params
      .flatMap((param, index) =>
        this.#destructured(param, param.type === "RestElement" ? values.slice(index) : values[index], name, given),
      )
      .at(0);
  }

  /** What a pattern gives to the name, or nothing if it does not declare it. */
  #destructured(pattern: Node | null, value: Value, name: string, given: Arguments): Value[] {
    const from = (part: Node | null, inner: Value) => this.#destructured(part, inner, name, given);
    switch (pattern?.type) {
      case "Identifier":
        return pattern.name === name ? [value] : [];
      case "AssignmentPattern":
        return from(pattern.left, value ?? this.valueOf(pattern.right, given));
      case "RestElement":
        return from(pattern.argument, value);
      case "ArrayPattern":
        return pattern.elements.flatMap((part, index) =>
          from(part, part?.type === "RestElement" ? UNKNOWN : propertyOf(value, `${index}`)),
        );
      case "ObjectPattern":
        return pattern.properties.flatMap((part) =>
          part.type === "Property" ? from(part.value, propertyOf(value, dottedName(part.key))) : from(part, value),
        );
      default:
        return [];
    }
  }

  #resultOf({ body }: FunctionNode | ArrowFunctionExpression, given: Arguments): Value {
    if (body?.type !== "BlockStatement") return this.valueOf(body, given);
    const statements: Node[] = [body];
    for (const node of statements) {
      // A function that fills an object or a list step by step returns more than its declarations show.
      if (/^(For|While|Expression)/.test(node.type)) return UNKNOWN;
      forEachChild(node, (child) => child.type.endsWith("Statement") && statements.push(child));
    }
    const results = statements.flatMap((node) =>
      node.type === "ReturnStatement" ? [this.valueOf(node.argument, given)] : [],
    );
    return results.length === 1 ? results[0] : results.length > 1 ? new Choice(results) : UNKNOWN;
  }

  #module(specifier: string): Value {
    return HELPER_MODULES.test(specifier) ? this.#builtIns : (this.modules.exportsOf(specifier) ?? UNKNOWN);
  }
}
