import {
  removed,
  replaced,
  type Simplification,
  withDoubleQuotes,
  withoutComments,
  withoutParentheses,
} from "../simplify.js";
import { anyKind } from "../syntax.js";

export const RUST_SIMPLIFICATIONS: Simplification[] = [
  withoutComments(
    ["line_comment", "block_comment"],
    ["source_file", "block", "declaration_list", "field_declaration_list", "enum_variant_list", "match_block"],
  ),
  // `(a.f)()` calls a field, and `a.f()` a method.
  withoutParentheses({
    argumentList: "arguments",
    tight: /^((scoped_)?identifier|self|\w+_literal|macro_invocation|(index|call|try|await)_expression)$/,
  }),
  withDoubleQuotes({ kind: "raw_string_literal" }, (literal) => {
    const [, prefix, , content] = /^([bc]?)r(#*)"(.*)"\2$/s.exec(literal) ?? [];
    return content === undefined ? undefined : { content, isRaw: true, prefix };
  }),
  {
    rule: { kind: "type_arguments", inside: anyKind("generic_function", "generic_type"), follows: { regex: "^::$" } },
    edits: (node) => [replaced(node.prev() ?? node, ""), removed(node)],
    isNeededFor: (pattern) => !pattern.includes("<"),
  },
];
