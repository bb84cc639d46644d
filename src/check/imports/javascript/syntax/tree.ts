// One syntax tree, in ESTree's shape, from whichever parser can read the code.
import type { Node, OxcError, ParserOptions, Program, Span } from "oxc-parser";
import { messageOf } from "../../../../util/errors.js";
import { oneLine, shorten } from "../../../../util/text.js";
import { lineFinder } from "../../lines.js";
import { load } from "../../load.js";
import { tableOf } from "../../manifest-values.js";
import { isSafeForOxc, oxc, parseLazily } from "./oxc.js";

export type Dialect = "jsx" | "ts" | "tsx" | "dts";

export interface Tree {
  program: Program;
  comments: readonly Span[];
  /** Completes a sentence that starts with the path. The tree may then lack any part of the code. */
  problem?: string;
}

const SOURCE_TYPES = ["unambiguous", "commonjs", "module"] as const;
const EMPTY: Program = { type: "Program", body: [], sourceType: "module", hashbang: null, start: 0, end: 0 };

/** Tries each dialect, then Flow, then the proposals that only Babel knows. Reports the first parser's problem. */
export function parseTree(code: string, dialects: readonly Dialect[]): Tree {
  if (code === "") return { program: EMPTY, comments: [] };
  const native = isSafeForOxc(code) ? dialects : [];
  const babel = dialects.map((dialect) => () => withBabel(code, dialect));
  const flow = dialects.includes("jsx") ? [() => withHermes(code)] : [];
  const attempts = [
    ...native.flatMap((lang) => SOURCE_TYPES.map((sourceType) => () => withOxc(code, { lang, sourceType }))),
    ...(native.length > 0 ? [...flow, ...babel] : [...babel, ...flow]),
  ];
  let first: Tree | undefined;
  for (const attempt of attempts) {
    const tree = attempt();
    if (!tree.problem) return tree;
    first ??= tree;
  }
  return first ?? { program: EMPTY, comments: [] };
}

/** Whether the code is valid in this dialect. Builds no tree where it can be avoided. */
export function isValid(code: string, lang: Dialect): boolean {
  const lazy = parseLazily(code, { lang, sourceType: "unambiguous" });
  const hasNoErrors = lazy?.errors.length === 0;
  lazy?.dispose();
  return hasNoErrors || !parseTree(code, [lang]).problem;
}

function withOxc(code: string, options: ParserOptions): Tree {
  const { program, comments, errors } = oxc().parseSync("file", code, { ...options, preserveParens: false });
  // The parser also makes TypeScript's checks of code that it read in full. When it gives up, the program is empty.
  // Astro's front matter, like a script that a bundler wraps, may return at the top level.
  const isHarmless = ({ code, message }: OxcError) =>
    code?.scope === "TS" || message.startsWith("A 'return' statement");
  const error = errors.find((one) => one.severity === "Error" && (!isHarmless(one) || program.body.length === 0));
  const problem = error && syntaxProblem(lineFinder(code)(error.labels[0]?.start ?? 0), error.message);
  return { program, comments, problem };
}

function withBabel(code: string, dialect: Dialect): Tree {
  const { parse }: typeof import("@babel/parser") = load("@babel/parser");
  return orProblem(() => {
    const { program, comments, errors } = parse(code, {
      sourceType: "unambiguous",
      errorRecovery: true,
      attachComment: false,
      createImportExpressions: true,
      allowImportExportEverywhere: true,
      allowReturnOutsideFunction: true,
      allowAwaitOutsideFunction: true,
      allowUndeclaredExports: true,
      plugins: [
        "estree",
        dialect === "jsx" ? "flow" : ["typescript", { dts: dialect === "dts" }],
        ...(dialect.endsWith("x") ? (["jsx"] as const) : []),
        "decorators-legacy",
        "decoratorAutoAccessors",
        "deprecatedImportAssert",
        "exportDefaultFrom",
        "doExpressions",
        "functionBind",
        "throwExpressions",
        ["pipelineOperator", { proposal: "fsharp" }],
      ],
    });
    // Other errors, such as a name that is declared twice, leave the tree whole.
    const error = errors?.find(
      (one) => !one.syntaxPlugin && /^(Missing|Unexpected|Unterminated|Invalid)/.test(one.reasonCode),
    );
    if (error) throw error;
    return { program, comments } as unknown as Tree;
  });
}

function withHermes(code: string): Tree {
  const hermes: { parse(code: string, options: object): Program & { comments: Node[] } } = load("hermes-parser");
  return orProblem(() => {
    const program = hermes.parse(code, { flow: "all", allowReturnOutsideFunction: true });
    for (const node of [...nodesOf(program), ...program.comments]) [node.start, node.end] = node.range ?? [0, 0];
    return { program, comments: program.comments };
  });
}

function orProblem(parse: () => Tree): Tree {
  try {
    return parse();
  } catch (error) {
    const line = Number(tableOf(error, "loc").line ?? 1);
    const problem =
      error instanceof RangeError ? "is nested too deeply to be read" : syntaxProblem(line, messageOf(error));
    return { program: EMPTY, comments: [], problem };
  }
}

export function syntaxProblem(line: number, message: string): string {
  return `has a syntax error on line ${line} (${shorten(oneLine(message), 100)})`;
}

/** Each parser has nodes of its own, so children are found by their shape. */
export function forEachChild(node: Node, visit: (child: Node, key: string) => void): void {
  for (const key in node) {
    const value = (node as unknown as Record<string, unknown>)[key];
    if (typeof value !== "object" || key === "parent" || key === "comments" || key === "docblock") continue;
    if (Array.isArray(value)) {
      for (const child of value) if (isNode(child)) visit(child, key);
    } else if (isNode(value)) visit(value, key);
  }
}

function isNode(value: unknown): value is Node {
  return typeof (value as Node | null)?.type === "string";
}

/** A node and all below it, outermost first. */
export function nodesOf(root: Node): Node[] {
  const nodes = [root];
  const add = (child: Node) => nodes.push(child);
  for (const node of nodes) if (node.type !== "ImportSpecifier") forEachChild(node, add);
  return nodes;
}

/** "a.b.c" for a chain of names, with an empty part for anything else. */
export function dottedName(wrapped: Node): string {
  const node = unwrapped(wrapped);
  if (node.type === "Identifier") return node.name;
  if (node.type === "MetaProperty") return `${node.meta.name}.${node.property.name}`;
  if (node.type !== "MemberExpression" || node.computed) return "";
  return `${dottedName(node.object)}.${node.property.name}`;
}

export function unwrapped(node: Node): Node {
  switch (node.type) {
    case "TSAsExpression":
    case "TSSatisfiesExpression":
    case "TSNonNullExpression":
    case "TSTypeAssertion":
    case "ChainExpression":
      return unwrapped(node.expression);
    case "SequenceExpression":
      return unwrapped(node.expressions.at(-1) ?? node);
    default:
      return node;
  }
}
