import { oneLine } from "../../../util/text.js";
import {
  type Edit,
  removedAfter,
  replaced,
  type Simplification,
  withDoubleQuotes,
  withoutComments,
  withoutParentheses,
} from "../simplify.js";
import { spanOf } from "../syntax.js";

const LITERAL = /^([a-z]*)("""|'''|"|')(.*)\2$/is;

export const PYTHON_SIMPLIFICATIONS: Simplification[] = [
  withoutComments(["comment"], ["module", "block"]),
  withoutParentheses({
    argumentList: "argument_list",
    tight: /^(identifier|none|true|false|integer|float|string|list|dictionary|tuple|attribute|subscript|call)$/,
    neededAround: /^yield$/,
  }),
  withDoubleQuotes({ kind: "string", not: { has: { kind: "interpolation" } } }, (literal) => {
    const [, prefix = "", , content] = LITERAL.exec(literal) ?? [];
    return content === undefined
      ? undefined
      : { content, isRaw: /r/i.test(prefix), prefix: /b/i.test(prefix) ? "b" : "" };
  }),
  {
    rule: { kind: "line_continuation" },
    edits: (node) => [replaced(node, " ")],
    isNeededFor: () => true,
    appliesToPattern: true,
  },
  {
    // In `sum(n for n in all)`, the grammar takes the generator for the list of arguments.
    rule: { kind: "generator_expression", inside: { kind: "call", field: "arguments" } },
    edits: (node) => spanOf(node).map((at, index): Edit => [at, at, index === 0 ? "(" : ")"]),
    isNeededFor: (pattern) => pattern.includes("("),
    appliesToPattern: true,
  },
  {
    rule: { kind: "subscript", inside: { kind: "call", field: "function" } },
    edits: (node) => (node.text().includes("\n") ? [] : removedAfter(node.field("value"), node)),
    isNeededFor: (pattern) => pattern.includes("(") && !pattern.includes("["),
  },
  {
    rule: { kind: "import_from_statement", has: { regex: "^\\($" } },
    edits: (node) => [replaced(node, oneLine(node.text().replace(/#.*|[()\\]/g, " ")).replace(/,$/, ""))],
    isNeededFor: (pattern) => pattern.startsWith("from "),
    appliesToPattern: true,
  },
];
