import { applyRewrites, defineGrammar, type Rewrite } from "../syntax.js";

const REWRITES: Rewrite[] = [
  // `new` of a value, and methods with type parameters.
  [/\bnew\(/g, () => "neW("],
  [/\[(?<=^func \([^()]*\) \w+\[)([^[\]]|\[[^[\]]*\])*\]/gm, (list) => list.replace(/./g, " ")],
];

export const GO_GRAMMAR = defineGrammar({
  name: "go",
  packageName: "@ast-grep/lang-go",
  needsFinalNewline: true,
  normalise: (code) => applyRewrites(REWRITES, code),
});
