import { isBuiltin } from "node:module";
import type { LanguageDefinition } from "../language.js";
import { JAVASCRIPT_CONVENTIONS } from "./conventions.js";
import { javascriptPatternInput, TSX_PATTERNS, TYPESCRIPT_PATTERNS } from "./patterns.js";
import { javascriptReader } from "./reader.js";

export const JAVASCRIPT: LanguageDefinition = {
  id: "javascript",
  names: ["TypeScript", "JavaScript"],
  extensions: /\.([cm]?[jt]s|[jt]sx|es6|js\.flow|vue|svelte|astro|mdx)$/i,
  shebang: /^#!.*\b(node|tsx|deno|bun)\b/,
  patternSyntaxes: [TYPESCRIPT_PATTERNS, TSX_PATTERNS],
  patternInput: javascriptPatternInput,
  packageNames: {
    // A subpath, or the extension of a subpath.
    separator: "/|(?<=^(@[^/]*/)?[^@/][^/]*/.*)\\.[cm]?js$",
    optionalPrefix: (name) => (isBuiltin(name.split("/")[0] ?? "") ? "node:" : undefined),
  },
  createReader: javascriptReader,
  conventions: JAVASCRIPT_CONVENTIONS,
};
