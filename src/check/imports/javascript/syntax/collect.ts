import type { CallExpression, Node, Program } from "oxc-parser";
import type { ParsedFile, ParsedImport } from "../../edge.js";
import { COMPUTED, isOwnUrl, stringFinder } from "./strings.js";
import { dottedName, nodesOf, unwrapped } from "./tree.js";

export interface JavascriptImport extends ParsedImport {
  /** Set if the specifier is a glob, and every file that it matches is imported. */
  glob?: { except: string[]; filter?: string };
  /** Set if it is in AMD's list of dependencies. */
  isAmd?: boolean;
}

export interface ParsedScript extends ParsedFile<JavascriptImport> {
  /** Computed names of which only the end is known, with `*` for the rest. These are not in `computed`. */
  endings: ParsedImport[];
  /** Whether any name was not wholly known, even one that is no doubt. */
  hasUnknownName: boolean;
}

/** Every way to import has one of these. An escape could spell a name in disguise. */
export const IMPORT_MARKER =
  /\b(?:import|require(?:js|Actual|Mock)?|getBuiltinModule|define(?=\s*\()|jest|vi(?:test)?(?=\s*\.)|module(?=\s*["']\.)|mock(?=\.module)|proxyquire|rewire|esmock|(?:Shared)?Worker(?=\s*\())\b|from\s*["'/]|\\u00[67]|\\u\{/;

const LOADERS =
  /^((module|require\.main|global|globalThis|window)\.require|((globalThis\.)?process\.)?getBuiltinModule|jest\.require(Actual|Mock)|vi(test)?\.import(Actual|Mock)|proxyquire(\.load)?|rewire|esmock)$/;
/** These name a module without running it, so a computed name is no doubt. */
const LOCATORS =
  /^((require|import\.meta)\.resolve|require\.resolveWeak|(jest|vi|vitest)\.((do|un|doUn|dont|set)?[mM]ock|unstable_mockModule|(create|gen)MockFromModule)|(\w+\.)?mock\.module)$/;
/** A known folder or package still says much: `../web/${name}.js` is in ../web. */
const UNKNOWN_START = /^[^/]*\0/;
const AMD_BUILT_INS = /^(require|exports|module)$/;

/** Every import in a syntax tree, in the order of the source. */
export function collectImports(program: Program, lineAt: (offset: number) => number): ParsedScript {
  const found = new Collector(program, lineAt);
  const bindings: [name: Node, value: Node][] = [];
  const requireFactories = new Set(["createRequire"]);
  const calls: CallExpression[] = [];
  for (const node of nodesOf(program)) {
    if (node.type === "CallExpression") calls.push(node);
    else if (node.type === "VariableDeclarator" && node.init) bindings.push([node.id, node.init]);
    else if (node.type === "AssignmentExpression") bindings.push([node.left, node.right]);
    else if (node.type !== "ImportSpecifier") found.fromSyntax(node);
    else if (dottedName(node.imported) === "createRequire") requireFactories.add(node.local.name);
  }
  const isRequire = (wrapped: Node) => {
    const node = unwrapped(wrapped);
    if (node.type !== "CallExpression") return dottedName(node) === "require";
    return requireFactories.has(dottedName(node.callee).replace(/.*\./, ""));
  };
  const renamed = new Set(bindings.filter(([, value]) => isRequire(value)).map(([name]) => dottedName(name)));
  renamed.delete("");
  for (const call of calls) {
    const name = dottedName(call.callee);
    const [object = "", method] = name.split(/\.(?=resolve$)/);
    const isRenamed = renamed.has(object);
    if (isRenamed && method) found.fromCall(call, "require.resolve");
    else found.fromCall(call, isRenamed || isRequire(call.callee) ? "require" : name);
  }
  found.imports.sort((a, b) => a.line - b.line);
  const { imports, computed, endings, hasUnknownName } = found;
  return { imports, computed, endings, hasUnknownName };
}

class Collector {
  readonly imports: JavascriptImport[] = [];
  readonly computed: number[] = [];
  readonly endings: ParsedImport[] = [];
  hasUnknownName = false;
  readonly #stringsOf: ReturnType<typeof stringFinder>;
  /** In `require(require.resolve("x"))` the name is imported once. */
  readonly #seen = new Set<Node>();

  constructor(
    program: Program,
    private readonly lineAt: (offset: number) => number,
  ) {
    const stringsOf = stringFinder(program);
    this.#stringsOf = (node) => {
      const strings = stringsOf(node);
      this.hasUnknownName ||= strings.some((value) => value.includes(COMPUTED));
      return strings;
    };
  }

  fromSyntax(node: Node): void {
    switch (node.type) {
      case "ImportDeclaration": {
        const kinds = node.specifiers.map((name) => name.type === "ImportSpecifier" && name.importKind);
        this.#add(node, node.source, isTypeKind(node.importKind) || areAllTypes(kinds));
        break;
      }
      case "ExportNamedDeclaration": {
        const kinds = node.specifiers.map((name) => name.exportKind);
        if (node.source) this.#add(node, node.source, isTypeKind(node.exportKind) || areAllTypes(kinds));
        break;
      }
      case "ExportAllDeclaration":
        this.#add(node, node.source, isTypeKind(node.exportKind));
        break;
      case "TSImportEqualsDeclaration":
        if (node.moduleReference.type === "TSExternalModuleReference") {
          this.#add(node, node.moduleReference.expression, isTypeKind(node.importKind));
        }
        break;
      case "TSImportType":
        // Babel calls it the argument.
        this.#add(node, node.source ?? (node as { argument?: Node }).argument, true);
        break;
      case "TSModuleDeclaration":
        // It adds to the types of another file.
        if (node.id.type === "Literal") this.#locate(node, node.id, /^\.\.?\//, true);
        break;
      case "ImportExpression":
        this.#add(node, node.source);
        break;
      case "NewExpression": {
        const [first] = node.arguments;
        if (!/^(Shared)?Worker$/.test(dottedName(node.callee))) {
          if (isOwnUrl(node)) this.#locate(node, node, /^[^\0]*\.[cm]?[jt]sx?$/);
        } else if (first && isOwnUrl(first)) this.#add(node, first);
        // A plain string is relative to the page or to the working folder, not to the file.
        else if (first?.type === "CallExpression") this.#locate(node, first, /^\./);
      }
    }
  }

  fromCall(call: CallExpression, name: string): void {
    const [first, second, third] = call.arguments;
    if (!first) return;
    const list = name === "define" && first.type === "Literal" ? second : first;
    if (/^(define|require(js|\.ensure)?)$/.test(name) && list?.type === "ArrayExpression") {
      // With nothing after it, the list is what a module defines.
      if (name === "define" && list === call.arguments.at(-1)) return;
      const start = this.imports.length;
      for (const element of list.elements) {
        if (element && !(element.type === "Literal" && AMD_BUILT_INS.test(String(element.value))))
          this.#add(element, element);
      }
      for (const written of this.imports.slice(start)) written.isAmd = true;
    } else if (name === "require" || LOADERS.test(name)) this.#add(call, first);
    else if (LOCATORS.test(name)) {
      // `paths` resolves from another folder, and a virtual mock has no file.
      if (![second, third].some((options) => hasKey(options, /^(paths|virtual)$/))) this.#locate(call, first);
    } else if (/^(import\.meta\.glob(Eager)?|Astro\.glob)$/.test(name)) {
      const globs = (first.type === "ArrayExpression" ? first.elements : [first]).flatMap(this.#stringsOf);
      const except = globs.filter((glob) => glob.startsWith("!")).map((glob) => glob.slice(1));
      const included = globs.filter((glob) => !glob.startsWith("!"));
      this.#addGlobs(call, hasKey(second, /^base$/) ? [COMPUTED] : included, { except });
    } else if (/^(require\.context|import\.meta\.webpackContext)$/.test(name)) {
      const depth = second?.type === "Literal" && second.value === false ? "*" : "**/*";
      const filter = third && "regex" in third ? third.regex.pattern : undefined;
      const globs = this.#stringsOf(first).map((folder) => `${folder.replace(/\/$/, "")}/${depth}`);
      this.#addGlobs(call, globs, { except: [], filter });
    }
  }

  #add(node: Node, name: Node | undefined, isTypeOnly = false): void {
    const line = this.lineAt(node.start);
    if (name) this.#seen.add(name);
    for (const value of this.#stringsOf(name)) {
      const written = { specifier: value.replace(/\0+/g, "*"), line, isTypeOnly };
      if (!UNKNOWN_START.test(value)) this.imports.push(written);
      if (UNKNOWN_START.test(value) && /\.\w+$/.test(value))
        this.endings.push({ ...written, specifier: written.specifier.replace(/^[^/]*$/, "*/$&") });
      else if (value.includes(COMPUTED)) this.computed.push(line);
    }
  }

  #locate(node: Node, name: Node, wanted = /./, isTypeOnly = false): void {
    if (this.#seen.has(node)) return;
    this.#seen.add(name);
    const line = this.lineAt(node.start);
    for (const value of this.#stringsOf(name).filter((one) => !UNKNOWN_START.test(one) && wanted.test(one))) {
      if (value.includes(COMPUTED)) this.computed.push(line);
      this.imports.push({ specifier: value.replace(/\0+/g, "*"), line, isTypeOnly });
    }
  }

  #addGlobs(call: Node, globs: readonly string[], glob: JavascriptImport["glob"]): void {
    const line = this.lineAt(call.start);
    for (const specifier of globs) {
      if (specifier.includes(COMPUTED)) this.computed.push(line);
      else this.imports.push({ specifier, line, glob });
    }
  }
}

/** Flow also has `import typeof`. */
function isTypeKind(kind: unknown): boolean {
  return kind === "type" || kind === "typeof";
}

function areAllTypes(kinds: readonly unknown[]): boolean {
  return kinds.length > 0 && kinds.every(isTypeKind);
}

function hasKey(node: Node | undefined, key: RegExp): boolean {
  return (
    node?.type === "ObjectExpression" &&
    node.properties.some((part) => part.type === "Property" && key.test(dottedName(part.key)))
  );
}
