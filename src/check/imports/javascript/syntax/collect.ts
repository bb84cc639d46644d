import type { CallExpression, Node, Program } from "oxc-parser";
import type { ParsedFile, ParsedImport } from "../../edge.js";
import { COMPUTED, isOwnUrl, stringFinder } from "./strings.js";
import { dottedName, nodesOf, unwrapped } from "./tree.js";

export interface JavascriptImport extends ParsedImport {
  /** Set if the specifier is a glob, and every file that it matches is imported. */
  glob?: { except: string[]; filter?: string };
}

export type ParsedScript = ParsedFile<JavascriptImport>;

/** Every way to import has one of these. An escape could spell a name in disguise. */
export const IMPORT_MARKER =
  /\b(?:import|require(?:js|Actual|Mock)?|getBuiltinModule|define(?=\s*\()|jest|vi(?:test)?(?=\s*\.)|mock(?=\.module)|proxyquire|rewire|esmock|(?:Shared)?Worker(?=\s*\())\b|from\s*["'/]|\\u00[67]|\\u\{/;

const LOADERS =
  /^((module|require\.main|global|globalThis|window)\.require|((globalThis\.)?process\.)?getBuiltinModule|jest\.require(Actual|Mock)|vi(test)?\.import(Actual|Mock)|proxyquire(\.load)?|rewire|esmock)$/;
/** These name a module without running it, so a computed name is no doubt. */
const LOCATORS =
  /^((require|import\.meta)\.resolve|require\.resolveWeak|(jest|vi|vitest)\.((do|un|doUn|dont|set)?[mM]ock|unstable_mockModule|(create|gen)MockFromModule)|(\w+\.)?mock\.module)$/;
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
  return { imports: found.imports, computed: found.computed };
}

class Collector {
  readonly imports: JavascriptImport[] = [];
  readonly computed: number[] = [];
  readonly #stringsOf: ReturnType<typeof stringFinder>;
  /** In `require(require.resolve("x"))` the name is imported once. */
  readonly #seen = new Set<Node>();

  constructor(
    program: Program,
    private readonly lineAt: (offset: number) => number,
  ) {
    this.#stringsOf = stringFinder(program);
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
      for (const element of list.elements) {
        if (element && !(element.type === "Literal" && AMD_BUILT_INS.test(String(element.value))))
          this.#add(element, element);
      }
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
      if (value.includes(COMPUTED)) this.computed.push(line);
      // A known folder or package still says much: `../web/${name}.js` is in ../web.
      if (!/^[^/]*\0/.test(value)) this.imports.push({ specifier: value.replace(/\0+/g, "*"), line, isTypeOnly });
    }
  }

  #locate(node: Node, name: Node, wanted = /./): void {
    if (this.#seen.has(node)) return;
    this.#seen.add(name);
    for (const specifier of this.#stringsOf(name)) {
      if (!specifier.includes(COMPUTED) && wanted.test(specifier))
        this.imports.push({ specifier, line: this.lineAt(node.start) });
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
