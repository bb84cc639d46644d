import {
  type Edit,
  removed,
  removedAfter,
  type Simplification,
  withDoubleQuotes,
  withoutComments,
  withoutParentheses,
} from "../simplify.js";
import { anyKind, spanOf } from "../syntax.js";

const hasPlainCall = (pattern: string) => pattern.includes("(") && !/\]\(/.test(pattern);

export const GO_SIMPLIFICATIONS: Simplification[] = [
  withoutComments(["comment"], ["source_file", "block", "field_declaration_list", "const_declaration"]),
  withoutParentheses({
    argumentList: "argument_list",
    tight: /^(identifier|nil|true|false|(int|float|\w+_string)_literal|(selector|index|call)_expression)$/,
  }),
  withDoubleQuotes({ kind: "raw_string_literal" }, (literal) => ({ content: literal.slice(1, -1), isRaw: true })),
  // Without knowing what `f` is, the grammar reads `f[T](x)` in one of three ways.
  {
    rule: { kind: "type_arguments", inside: { kind: "call_expression" } },
    edits: (node) => [removed(node)],
    isNeededFor: hasPlainCall,
  },
  {
    rule: {
      ...anyKind("index_expression", "generic_type"),
      inside: anyKind("call_expression", "type_conversion_expression"),
      precedes: { any: [{ kind: "argument_list" }, { regex: "^\\($" }] },
    },
    edits: (node) => removedAfter(node.child(0), node),
    isNeededFor: hasPlainCall,
  },
  {
    rule: { kind: "import_declaration", has: { kind: "import_spec_list" } },
    edits(node) {
      const [start, end] = spanOf(node);
      const [list = node] = node.namedChildren().filter((child) => child.is("import_spec_list"));
      const specs = list.namedChildren().filter((child) => child.is("import_spec"));
      const keywords = specs.map((spec): Edit => [spanOf(spec)[0], spanOf(spec)[0], "import "]);
      return [[start, spanOf(list)[0] + 1, ""], ...keywords, [end - 1, end, ""]];
    },
    isNeededFor: (pattern) => /^import\s+[^\s(]/.test(pattern),
  },
];
