import { applyRewrites, defineGrammar, type Rewrite } from "../syntax.js";

const REWRITES: Rewrite[] = [
  [/raw\b(?<=&\s*raw)(?!\s+(const|mut)\b)/g, () => "raW"],
  [/'(?<=\b(impl|dyn)\s+')(?=\w+\s*\+)/g, () => "L"],
  [/\+\s*use\s*<[\w\s,']*>/g, (captures) => captures.replace(/./g, " ")],
  [/\bsafe(?= +(fn|static)\b)/g, () => "    "],
  [/\bunsafe(?=\s+extern\s*("[^"]*"\s*)?\{)/g, () => "      "],
];

export const RUST_GRAMMAR = defineGrammar({
  name: "rust",
  packageName: "@ast-grep/lang-rust",
  normalise: (code) => applyRewrites(REWRITES, code),
});
