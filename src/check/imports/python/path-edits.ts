// Works out which folders a file adds to `sys.path`, without running it.
import type { SgNode } from "@ast-grep/napi";
import { groupBy } from "../../../util/collections.js";
import { kindOf } from "../syntax.js";

/** Stands for the path of the file itself, at the start of a folder. A file's folder is this and `/..`. */
export const THIS_FILE = "<file>";
export const MAY_EDIT_PATH = /\bsys\.path\b|\baddsitedir\b|\bsyspath_prepend\b|\bfrom sys import\b/;

export interface PathEdit {
  /** Starts with `THIS_FILE`, or else is relative to the working directory. */
  folder: string;
  /** Whether it goes before the standard library and installed packages. */
  isFirst: boolean;
}

const MAX_DEPTH = 40;
const MAX_VALUES = 32;
/** Functions and methods that give the same path in another form. */
const SAME_PATH =
  /^(abspath|realpath|normpath|normcase|fspath|str|resolve|absolute|as_posix|list|tuple|sorted|reversed)$/;
const JOINS = /^(join|joinpath|(Pure)?(Posix)?Path)$/;

export function pathEditsOf(root: SgNode, text: string): PathEdit[] {
  if (!MAY_EDIT_PATH.test(text)) return [];
  const list = /\bfrom sys import .*\bpath\b/.test(text) ? "(_?sys\\.)?path" : "_?sys\\.path";
  const adders = `^(${list}\\.(insert|append|extend)|(\\w+\\.)?(addsitedir|syspath_prepend))$`;
  const assigns = { any: ["assignment", "augmented_assignment", "for_statement"].map((kind) => ({ kind })) };
  const assignments = root.findAll({ rule: assigns });
  const valuesOf = pathEvaluator(assignments);

  const calls = root.findAll({ rule: { kind: "call", has: { field: "function", regex: adders } } }).map((call) => ({
    value: argumentsOf(call).at(/insert$/.test(call.field("function")?.text() ?? "") ? 1 : 0),
    isFirst: /(insert|prepend)$/.test(call.field("function")?.text() ?? ""),
  }));
  const isPathList = new RegExp(`^${list}(\\[.*\\])?$`);
  const replacements = assignments
    .filter((node) => isPathList.test(node.field("left")?.text() ?? ""))
    .map((node) => {
      const value = node.field("right");
      return { value, isFirst: node.is("assignment") && !value?.text().startsWith("sys.path") };
    });
  return [...calls, ...replacements].flatMap(({ value, isFirst }) =>
    valuesOf(value).map((folder) => ({ folder, isFirst })),
  );
}

function argumentsOf(call: SgNode): SgNode[] {
  const given = call.field("arguments")?.namedChildren() ?? [];
  return given.filter((node) => !node.is("comment") && !node.is("keyword_argument"));
}

/** Returns a function that gives the paths that an expression may stand for: none if they are not known. */
function pathEvaluator(assignments: readonly SgNode[]): (node: SgNode | null | undefined) => string[] {
  const byName = groupBy(assignments, (node) => node.field("left")?.text());
  const variables = new Map<string, string[]>([["__file__", [THIS_FILE]]]);
  let depth = 0;

  const combine = (parts: string[][], separator: string) =>
    parts.reduce((heads, tails) => heads.flatMap((a) => tails.map((b) => a + separator + b)).slice(0, MAX_VALUES));
  const up = (paths: string[], levels = 1) => paths.map((path) => path + "/..".repeat(Math.min(levels, MAX_DEPTH)));

  function variable(name: string): string[] {
    if (!variables.has(name)) {
      // `root = dirname(root)` builds on the value so far.
      variables.set(name, []);
      for (const node of byName.get(name) ?? []) {
        const values = [...(variables.get(name) ?? []), ...valuesOf(node.field("right"))];
        variables.set(name, values.slice(-MAX_VALUES));
      }
    }
    return variables.get(name) ?? [];
  }

  function resultOf(call: SgNode): string[] {
    const callee = call.field("function");
    const name = (callee?.field("attribute") ?? callee)?.text() ?? "";
    const given = argumentsOf(call).map(valuesOf);
    if (/^(getcwd|cwd)$/.test(name)) return ["."];
    if (name === "dirname") return up(given[0] ?? []);
    if (name === "with_name") return combine([up(valuesOf(callee?.field("object"))), ...given], "/");
    const isMethod = name === "joinpath" || (given.length === 0 && SAME_PATH.test(name));
    const parts = isMethod ? [valuesOf(callee?.field("object")), ...given] : given;
    if (SAME_PATH.test(name)) return parts[0] ?? [];
    return JOINS.test(name) && parts.length > 0 ? combine(parts, "/") : [];
  }

  function evaluate(node: SgNode): string[] {
    const [left, right] = [node.field("left"), node.field("right")];
    switch (kindOf(node)) {
      case "identifier":
        return variable(node.text());
      case "string_start":
      case "string_end":
        return [""];
      case "string_content":
        return [node.text().replace(/\\+/g, "/")];
      case "string":
      case "concatenated_string":
        return combine(node.namedChildren().map(valuesOf), "");
      case "interpolation":
      case "parenthesized_expression":
        return valuesOf(node.namedChildren()[0]);
      case "list":
      case "tuple":
        return node.namedChildren().flatMap(valuesOf);
      case "call":
        return resultOf(node);
      case "attribute": {
        const name = node.field("attribute")?.text() ?? "";
        if (name === "parent") return up(valuesOf(node.field("object")));
        return { pardir: [".."], curdir: ["."], sep: ["/"] }[/^(pardir|curdir|sep)$/.test(name) ? name : ""] ?? [];
      }
      case "subscript": {
        const [value, index] = [node.field("value"), node.field("subscript")?.text() ?? ""];
        const isParents = value?.field("attribute")?.text() === "parents" && /^\d+$/.test(index);
        return isParents ? up(valuesOf(value?.field("object")), Number(index) + 1) : [];
      }
      case "binary_operator": {
        const sides = [valuesOf(left), valuesOf(right)];
        if (left?.is("list") || right?.is("list")) return sides.flat();
        const operator = node.field("operator")?.text();
        return operator === "/" || operator === "+" ? combine(sides, operator === "/" ? "/" : "") : [];
      }
      default:
        return [];
    }
  }

  function valuesOf(node: SgNode | null | undefined): string[] {
    if (!node || depth >= MAX_DEPTH) return [];
    depth++;
    const values = evaluate(node).filter((path) => path.length < 1000);
    depth--;
    return values;
  }
  return valuesOf;
}
