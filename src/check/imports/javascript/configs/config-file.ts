import type { Node, Program } from "oxc-parser";
import { memo, once } from "../../../../util/memo.js";
import { folderOf, joinPath } from "../../paths.js";
import type { SourceTree } from "../../source-tree.js";
import { findFile } from "../resolve/files.js";
import { collectImports } from "../syntax/collect.js";
import { dottedName, forEachChild, nodesOf, parseTree, unwrapped } from "../syntax/tree.js";
import { entryOf, merged } from "./built-ins.js";
import { Evaluator } from "./evaluate.js";
import { absolute, propertyOf, textsOf, UNKNOWN, type Value } from "./values.js";

/** A place where a config sets something. */
interface Setting {
  /** The keys that lead to it, with dots. A function that it is passed to counts as a key, with "()". */
  keys: string;
  value(): Value;
}

const MAX_IMPORTED_FILES = 40;
const JSON_FILE = /(\.json5?|rc)$/;

/**
 * A tool's config. Configs are wrapped in functions and plugins that cannot be followed, so a setting is found by the
 * keys that lead to it wherever it stands, and only its value is worked out.
 */
export class ConfigFile {
  readonly #program: Program;
  readonly #evaluator: Evaluator;
  readonly isBroken: boolean;
  #isExporting = false;

  constructor(
    private readonly project: SourceTree,
    readonly path: string,
    cwd: string,
    private readonly open: (path: string) => ConfigFile,
  ) {
    const text = project.snapshot.text(project.real(path));
    const code = JSON_FILE.test(path) ? `module.exports = (${text}\n)` : (text ?? "");
    const { program, problem } = parseTree(code, /\.[cm]?ts$/.test(path) ? ["ts"] : ["jsx", "tsx"]);
    this.isBroken = typeof text !== "string" || problem !== undefined;
    this.#program = program;
    this.#evaluator = new Evaluator(path, program, cwd, {
      exportsOf: (specifier) => this.#imported(specifier)?.exports(),
      locate: (specifier) =>
        absolute(joinPath(folderOf(path), specifier.startsWith(".") ? "" : "node_modules", specifier)),
    });
  }

  /** The values of the settings whose keys match. */
  settings(keys: RegExp): Value[] {
    return this.#settings()
      .filter((setting) => keys.test(setting.keys))
      .map(({ value }) => value());
  }

  /** The options of each use of a plugin, known by the start of its package's name. Undefined stands for none given. */
  optionsOfPlugin(name: string): Value[] {
    const isPlugin = (source: Node | undefined) => source?.type === "Literal" && String(source.value).startsWith(name);
    const isRequired = (node: Node | null): boolean =>
      node?.type === "MemberExpression"
        ? isRequired(node.object)
        : node?.type === "CallExpression" && isPlugin(node.arguments[0]);
    const nodes = nodesOf(this.#program);
    const locals = nodes.flatMap((node) => {
      if (node.type === "ImportDeclaration" && isPlugin(node.source))
        return node.specifiers.map(({ local }) => local.name);
      return node.type === "VariableDeclarator" && isRequired(node.init) ? [dottedName(node.id)] : [];
    });
    return nodes
      .flatMap((node) => (node.type === "CallExpression" ? [node] : []))
      .filter(({ callee }) => isRequired(callee) || (callee.type === "Identifier" && locals.includes(callee.name)))
      .map((call) => this.#evaluator.valueOf(call.arguments[0]));
  }

  /** Itself, and the scripts of the repository that it imports, directly or not. */
  readonly withImported = once((): ConfigFile[] => {
    const files = new Set<ConfigFile>([this]);
    for (const file of files)
      if (files.size < MAX_IMPORTED_FILES) for (const other of file.#directImports()) files.add(other);
    return [...files];
  });

  readonly #directImports = once((): ConfigFile[] =>
    collectImports(this.#program, () => 0).imports.flatMap(({ specifier, isTypeOnly }) =>
      isTypeOnly ? [] : (this.#imported(specifier) ?? []),
    ),
  );

  /** As `require` would give them. */
  exports(): Value {
    if (this.#isExporting || this.isBroken) return UNKNOWN;
    this.#isExporting = true;
    try {
      return this.#exports();
    } finally {
      this.#isExporting = false;
    }
  }

  readonly #exports = once((): Value => {
    const parts = this.#program.body.flatMap((statement): Value[] => {
      const value = (node: Node | null) => this.#evaluator.valueOf(node);
      if (statement.type === "ExportDefaultDeclaration") return [entryOf(["default", value(statement.declaration)])];
      if (statement.type === "ExportAllDeclaration")
        return [this.#imported(statement.source.value)?.exports() ?? UNKNOWN];
      if (statement.type === "ExportNamedDeclaration") {
        const { declaration, specifiers, source } = statement;
        if (declaration?.type === "FunctionDeclaration") return [entryOf([declaration.id?.name, value(declaration)])];
        const variables = declaration?.type === "VariableDeclaration" ? declaration.declarations : [];
        const other = source && (this.#imported(source.value)?.exports() ?? UNKNOWN);
        return [
          ...variables.map(({ id, init }) => (id.type === "Identifier" ? entryOf([id.name, value(init)]) : UNKNOWN)),
          ...specifiers.map(({ local, exported }) =>
            entryOf([dottedName(exported), other ? propertyOf(other, dottedName(local)) : value(local)]),
          ),
        ];
      }
      if (statement.type !== "ExpressionStatement" || statement.expression.type !== "AssignmentExpression") return [];
      const { left, right } = statement.expression;
      const match = /^(?:module\.)?exports(?:\.(\w+))?$/.exec(dottedName(left));
      return match ? [match[1] ? entryOf([match[1], value(right)]) : value(right)] : [];
    });
    return parts.length === 1 ? parts[0] : merged(parts);
  });

  #imported(specifier: string): ConfigFile | undefined {
    const file = specifier.startsWith(".")
      ? findFile(this.project, joinPath(folderOf(this.path), specifier))
      : undefined;
    return file && /\.([cm]?[jt]s|json)$/.test(file) ? this.open(file) : undefined;
  }

  readonly #settings = once(() => {
    const settings: Setting[] = [];
    const evaluator = this.#evaluator;
    const queue: [Node, string][] = [[this.#program, ""]];
    const add = (keys: string, node: Node) => {
      settings.push({ keys, value: once(() => evaluator.valueOf(node)) });
      queue.push([node, keys]);
    };
    for (const [node, outer] of queue) {
      if (node.type === "Property") {
        add(`${outer}.${node.key.type === "Literal" ? node.key.value : dottedName(node.key)}`, node.value);
      } else if (node.type === "AssignmentExpression") {
        const left = unwrapped(node.left);
        if (left.type === "MemberExpression") {
          // `a.alias[key] = value` sets `a.alias` to an object of one key.
          const value = () => entryOf([evaluator.keyOf(left.property, left.computed), evaluator.valueOf(node.right)]);
          settings.push({ keys: `.${dottedName(left.object)}`, value });
        }
        add(/^(module\.)?exports$/.test(dottedName(left)) ? "" : `.${dottedName(left)}`, node.right);
      } else if (node.type === "CallExpression" || node.type === "NewExpression") {
        const [first, ...others] = node.arguments;
        const { object, method } = receiverOf(node.callee);
        queue.push([node.callee, outer]);
        if (method === "set" && first) {
          settings.push({
            keys: `.${object}`,
            value: () => entryOf([first, others[0]].map((part) => evaluator.valueOf(part))),
          });
        } else if (/^(push|unshift|add|merge)$/.test(method) && object !== "") {
          for (const given of node.arguments) add(`.${object}`, given);
        } else if (`${object}.${method}` === "Object.assign" && first && dottedName(first) !== "") {
          for (const given of others) add(`.${dottedName(first)}`, given);
        } else {
          for (const given of node.arguments)
            add(/^define\w*Config$/.test(method) ? outer : `${outer}.${method}()`, given);
        }
      } else {
        // A plugin is often given as a list of its name and its options.
        const [name] = node.type === "ArrayExpression" ? node.elements : [];
        const isNamed = name?.type === "Literal" || name?.type === "CallExpression";
        const isResolver = isNamed && textsOf(evaluator.valueOf(name)).some((text) => text.endsWith("module-resolver"));
        forEachChild(node, (child) => queue.push([child, isResolver ? `${outer}.module-resolver` : outer]));
      }
    }
    return settings;
  });
}

/** Opens each file once for each working folder. */
export function configOpener(project: SourceTree): (cwd: string) => (path: string) => ConfigFile {
  return memo((cwd: string) => {
    const open: (path: string) => ConfigFile = memo((path: string) => new ConfigFile(project, path, cwd, open));
    return open;
  });
}

/** The method that is called, and on what. In a chain such as `alias.set(a).set(b)`, each call is on `alias`. */
function receiverOf(wrapped: Node): { object: string; method: string } {
  const callee = unwrapped(wrapped);
  if (callee.type !== "MemberExpression") return { object: "", method: dottedName(callee) };
  const object =
    callee.object.type === "CallExpression" ? receiverOf(callee.object.callee).object : dottedName(callee.object);
  return { object, method: dottedName(callee.property) };
}
