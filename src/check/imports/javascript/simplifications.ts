import {
  removed,
  replaced,
  type Simplification,
  withDoubleQuotes,
  withoutComments,
  withoutParentheses,
} from "../simplify.js";
import { anyKind, spanOf } from "../syntax.js";

const OPTIONAL = { regex: "^\\?\\.$" };

export const JAVASCRIPT_SIMPLIFICATIONS: Simplification[] = [
  withoutComments(["comment"], ["program", "statement_block", "class_body", "object", "object_type", "switch_case"]),
  withoutParentheses({
    argumentList: "arguments",
    tight:
      /^(identifier|this|null|undefined|true|false|number|(template_)?string|array|(member|subscript|call|non_null)_expression)$/,
    neededIn: [
      "if_statement",
      "while_statement",
      "do_statement",
      "switch_statement",
      "with_statement",
      "new_expression",
    ],
    neededAround: /^sequence_expression$/,
  }),
  withDoubleQuotes(
    {
      any: [
        { kind: "string" },
        // A tagged template is a call, and one with a substitution is no constant.
        {
          kind: "template_string",
          not: { any: [{ has: { kind: "template_substitution" } }, { inside: { kind: "call_expression" } }] },
        },
      ],
    },
    (literal) => (literal.length > 1 ? { content: literal.slice(1, -1) } : undefined),
  ),
  {
    rule: { kind: "optional_chain" },
    edits: (node) => [
      replaced(node, node.next()?.is("property_identifier") || node.next()?.text().startsWith("#") ? "." : ""),
    ],
    isNeededFor: (pattern) => !pattern.includes("?."),
  },
  {
    rule: { kind: "arguments", follows: OPTIONAL },
    needs: "?.",
    edits: (node) => [replaced(node.prev() ?? node, "")],
    isNeededFor: (pattern) => !pattern.includes("?."),
  },
  {
    rule: { kind: "non_null_expression" },
    edits: (node) => [[spanOf(node)[1] - 1, spanOf(node)[1], ""]],
    isNeededFor: (pattern) => !/[\w)\]]!(?!=)/.test(pattern),
  },
  {
    rule: { kind: "type_arguments", inside: anyKind("call_expression", "new_expression", "instantiation_expression") },
    edits: (node) => [removed(node)],
    isNeededFor: (pattern) => !pattern.includes("<"),
  },
  {
    rule: { kind: "new_expression", not: { has: { kind: "arguments" } } },
    edits: (node) => [[spanOf(node)[1], spanOf(node)[1], "()"]],
    isNeededFor: (pattern) => /\bnew\b.*\(/s.test(pattern),
  },
  {
    rule: { kind: "identifier", inside: { kind: "arrow_function", field: "parameter" } },
    needs: "=>",
    edits: (node) => [replaced(node, `(${node.text()})`)],
    isNeededFor: (pattern) => pattern.includes("=>"),
    appliesToPattern: true,
  },
];
