import type { SgNode } from "@ast-grep/napi";
import { groupBy } from "../../../util/collections.js";
import { lineOf, spanOf } from "../syntax.js";

/** A dotted name in code that starts with an imported one, as `os.system` does after `import os`. */
export interface Use {
  /** The indexes of the imports that bring the name in. */
  sources: number[];
  /** In full, with the leading dots of a relative import. */
  dotted: string;
  line: number;
}

const CHAIN = /\w+(\.\w+)+/y;

export function usesOf(root: SgNode, imports: readonly { specifier: string; name?: string; alias?: string }[]): Use[] {
  const bindings = imports.map(({ specifier, name, alias }, source) => {
    if (name) return { source, bound: alias ?? name, means: specifier.replace(/(?<!\.)$/, ".") + name };
    const top = specifier.replace(/\..*/, "");
    return { source, bound: alias ?? top, means: alias ? specifier : top };
  });
  const byName = groupBy(
    bindings.filter(({ bound }) => /^\w+$/.test(bound)),
    ({ bound }) => bound,
  );
  if (byName.size === 0) return [];
  // Compiling `\w` for all of Unicode takes longer than the search.
  const regex = `^(${[...byName.keys()].join("|")})\\.[0-9A-Za-z_]+$`;
  const text = root.text();
  const [base] = spanOf(root);
  return root.findAll({ rule: { kind: "attribute", regex } }).flatMap((node) => {
    CHAIN.lastIndex = spanOf(node)[0] - base;
    const [name = "", ...members] = CHAIN.exec(text)?.[0].split(".") ?? [];
    const line = lineOf(node);
    const meanings = groupBy(byName.get(name) ?? [], ({ means }) => means);
    return [...meanings].map(([means, alike]) => {
      return { sources: alike.map(({ source }) => source), dotted: [means, ...members].join("."), line };
    });
  });
}
