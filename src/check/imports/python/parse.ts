import type { SgNode } from "@ast-grep/napi";
import { isWithin, type ParsedFile, type ParsedImport, type Span } from "../edge.js";
import { anyKind, kindOf, lineOf, parseSyntax, spanOf } from "../syntax.js";
import { PYTHON_GRAMMAR } from "./grammar.js";
import { type PathEdit, pathEditsOf } from "./path-edits.js";
import { type Use, usesOf } from "./uses.js";

/** `specifier` is the module, with its leading dots. */
export interface PythonImport extends ParsedImport {
  /** What follows `import` in a `from` statement, which may be a module in its turn. */
  name?: string;
  alias?: string;
}

export interface PythonFile extends ParsedFile<PythonImport> {
  uses: Use[];
  pathEdits: PathEdit[];
}

const STATEMENTS = anyKind("import_statement", "import_from_statement", "future_import_statement");
const BY_NAME = ["import_module", "__import__"];
const BY_OTHER_MEANS = ["spec_from_file_location", "SourceFileLoader", "run_module", "run_path"];

export function parsePython(text: string): PythonFile {
  const { root, problem } = parseSyntax(PYTHON_GRAMMAR, text);
  const statements = root.findAll({ rule: STATEMENTS });
  const aliases = statements.flatMap((statement) => statement.children().filter((node) => node.is("aliased_import")));
  /** Some names, and whatever this file imports them as. */
  const withAliases = (names: string[]) => [
    ...names,
    ...aliases.filter((node) => names.includes(nameOf(node))).map((node) => node.field("alias")?.text() ?? ""),
  ];
  const typeSpans = text.includes("TYPE_CHECKING") ? typeCheckingSpans(root, withAliases(["TYPE_CHECKING"])) : [];
  const place = (node: SgNode) => ({ line: lineOf(node), isTypeOnly: isWithin(typeSpans, spanOf(node)[0]) });
  const imports = statements.flatMap((node) => importsOf(node).map((written) => ({ ...written, ...place(node) })));
  const uses = usesOf(root, imports);

  const callsTo = (names: string[]) => {
    if (!names.some((name) => text.includes(name))) return [];
    const regex = `(^|\\.)(${withAliases(names).join("|")})$`;
    return root.findAll({ rule: { kind: "call", has: { field: "function", regex } } });
  };
  const computed = callsTo(BY_OTHER_MEANS).map(lineOf);
  for (const call of callsTo(BY_NAME)) {
    const specifier = moduleLoadedBy(call);
    if (specifier.includes("*") || needsMore(call)) computed.push(lineOf(call));
    if (!/^[^.]*\*/.test(specifier)) imports.push({ specifier, ...place(call) });
  }
  return { imports, uses, pathEdits: pathEditsOf(root, text), computed, problem };
}

function importsOf(statement: SgNode): Pick<PythonImport, "specifier" | "name" | "alias">[] {
  const names = statement
    .fieldChildren("name")
    .map((node) => ({ name: nameOf(node), alias: node.field("alias")?.text() }));
  if (statement.is("import_statement")) return names.map(({ name, alias }) => ({ specifier: name, alias }));
  const module = statement.field("module_name");
  const specifier = module ? nameOf(module) : "__future__";
  return names.length > 0 ? names.map((name) => ({ specifier, ...name })) : [{ specifier }];
}

function nameOf(node: SgNode): string {
  return (node.field("name") ?? node)
    .text()
    .replace(/[\s\\]/g, "")
    .normalize("NFKC");
}

/** The branches that run only under a type checker. */
function typeCheckingSpans(root: SgNode, flags: string[]): Span[] {
  const flag = `(\\w+\\.)?(${flags.join("|")})`;
  const needsFlag = (node: SgNode | null | undefined): boolean => {
    if (node?.is("parenthesized_expression")) return needsFlag(node.child(1));
    if (node?.field("operator")?.text() === "and")
      return needsFlag(node.field("left")) || needsFlag(node.field("right"));
    return new RegExp(`^${flag}$`).test(node?.text() ?? "");
  };
  return root.findAll({ rule: anyKind("if_statement", "elif_clause") }).flatMap((branch) => {
    const condition = branch.field("condition");
    if (needsFlag(condition)) return branch.fieldChildren("consequence").map(spanOf);
    const isNegated = condition?.is("not_operator") && needsFlag(condition.field("argument"));
    return isNegated ? branch.fieldChildren("alternative").map(spanOf) : [];
  });
}

/** The module that a call of `import_module` names, with `*` for what is computed. */
function moduleLoadedBy(call: SgNode): string {
  const given =
    call
      .field("arguments")
      ?.namedChildren()
      .filter((node) => !node.is("comment")) ?? [];
  const argument = (position: number, keyword: string) =>
    given.find((node) => node.is("keyword_argument") && node.field("name")?.text() === keyword)?.field("value") ??
    given[position];
  const name = stringValueOf(argument(0, "name"));
  const anchor = argument(1, "package");
  if (!name.startsWith(".") || /^__(package|name)__$/.test(anchor?.text() ?? "")) return name;
  const relative = name.replace(/^\.+/, "");
  const steps = stringValueOf(anchor).split(".");
  return [...steps.slice(0, steps.length + 1 - (name.length - relative.length)), relative].filter(Boolean).join(".");
}

/** Beyond the name, `__import__` takes a list of submodules and a level. */
function needsMore(call: SgNode): boolean {
  return call.field("function")?.text() === "__import__" && (call.field("arguments")?.namedChildren().length ?? 0) > 1;
}

function stringValueOf(node: SgNode | null | undefined): string {
  switch (node && kindOf(node)) {
    case "string_start":
    case "string_end":
      return "";
    case "string_content":
      return node?.text().replace(/\\.*/s, "*") ?? "";
    case "string":
    case "concatenated_string":
      return node?.children().map(stringValueOf).join("") ?? "";
    case "binary_operator":
      return node?.field("operator")?.text() === "+"
        ? stringValueOf(node.field("left")) + stringValueOf(node.field("right"))
        : "*";
    default:
      return "*";
  }
}
