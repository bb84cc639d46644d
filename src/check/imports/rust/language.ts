import type { LanguageDefinition } from "../language.js";
import { RUST_CONVENTIONS } from "./conventions.js";
import { RUST_PATTERNS } from "./patterns.js";
import { rustReader } from "./reader.js";

export const RUST: LanguageDefinition = {
  id: "rust",
  names: ["Rust"],
  extensions: /\.rs$/i,
  patternSyntaxes: [RUST_PATTERNS],
  inlineTests: { globs: /(^|[/_*{,])tests?(\.rs|[/*,}]|$)/ },
  packageNames: {
    separator: "::",
    dashIsUnderscore: true,
    importedNames: (published) => [published.replace(/^rust-|-rs$|-(?=\d+$)/, "")],
    localPrefix: "crate::",
  },
  createReader: rustReader,
  conventions: RUST_CONVENTIONS,
};
