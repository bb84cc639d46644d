import type { SgNode } from "@ast-grep/napi";
import type { Span } from "../edge.js";
import { kindOf, parseSyntax, spanOf } from "../syntax.js";
import { RUST_GRAMMAR } from "./grammar.js";

export const DECLARES = /\b(mod|use|extern)\s/;

/** The ordinary items that `cfg_if!` and its like wrap. */
export function wrappedItems(tree: SgNode): { root: SgNode; span: Span }[] {
  const macro = tree.parent();
  if (!macro?.is("macro_invocation") || !isItem(macro)) return [];
  const search = (group: SgNode): ReturnType<typeof wrappedItems> => {
    const code = group.text();
    if (!group.is("token_tree") || !DECLARES.test(code)) return [];
    const { root, problem } = parseSyntax(RUST_GRAMMAR, code.slice(1, -1));
    const [start, end] = spanOf(group);
    return problem ? group.children().flatMap(search) : [{ root, span: [start + 1, end - 1] }];
  };
  return search(tree);
}

/** Whether a macro is called among the items of a module, where it can define more. */
export function isItem(node: SgNode): boolean {
  const parent = node.parent();
  const holder = parent?.is("expression_statement") ? parent.parent() : parent;
  return holder !== null && /^(source_file|declaration_list)$/.test(kindOf(holder));
}
