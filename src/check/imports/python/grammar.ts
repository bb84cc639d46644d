import { applyRewrites, defineGrammar, type Rewrite } from "../syntax.js";
import { indentContinuations } from "./indent.js";

const REWRITES: Rewrite[] = [
  // Type parameters with defaults, and `lazy import`.
  [
    /\[(?<=\b(def|class|type) +\w+\[)([^[\]]|\[([^[\]]|\[[^[\]]*\])*\])*\]/g,
    (list) => `[T${list.slice(2, -1).replace(/./g, " ")}]`,
  ],
  [/\blazy +(import|from)\b/g, (words) => words.slice(4).trim().padEnd(words.length)],
];

export const PYTHON_GRAMMAR = defineGrammar({
  name: "python",
  packageName: "@ast-grep/lang-python",
  normalise: (code) => indentContinuations(applyRewrites(REWRITES, code)),
});
