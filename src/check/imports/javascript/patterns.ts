import { insertAtEach, type PatternInput, type PatternSyntax } from "../pattern-syntax.js";
import { defineGrammar } from "../syntax.js";
import { JAVASCRIPT_SIMPLIFICATIONS } from "./simplifications.js";
import { keepImportStatements } from "./syntax/import-statements.js";
import { normaliseTypescript } from "./syntax/normalise.js";
import { extensionOf, scriptOf } from "./syntax/script.js";

export const TYPESCRIPT_PATTERNS: PatternSyntax = {
  grammar: defineGrammar({ name: "TypeScript" }),
  contexts: [
    ["@"],
    ["let [] : @"],
    ["({ @ })"],
    ["try {} @", "catch_clause"],
    ["@ class _ {}", "decorator"],
    ["class _ { @ }", "method_definition"],
    ["<_ @ />", "jsx_attribute"],
  ],
  lineComment: { start: "//", kind: "comment" },
  blockComment: "comment",
  simplifications: JAVASCRIPT_SIMPLIFICATIONS,
  allowsDollarInNames: true,
  variantsOf(pattern) {
    const member = /(?<=[\w)\]])\./g;
    return [
      pattern,
      ...insertAtEach(pattern, member, "?"),
      pattern.replace(member, "?."),
      ...insertAtEach(pattern, /(?<=\w)\(/g, "?."),
    ];
  },
};

export const TSX_PATTERNS: PatternSyntax = { ...TYPESCRIPT_PATTERNS, grammar: defineGrammar({ name: "Tsx" }) };

/** Matches in this input have the right lines, but their offsets are not those of the file. */
export function javascriptPatternInput(path: string, text: string): PatternInput {
  const { code, markup, dialects } = scriptOf(extensionOf(path), text);
  const [dialect = "ts"] = dialects;
  return {
    syntax: dialect.endsWith("x") ? TSX_PATTERNS : TYPESCRIPT_PATTERNS,
    code,
    markup,
    narrowTo: (word) => keepImportStatements(code, { lang: dialect, sourceType: "unambiguous" }, new RegExp(word)),
    normalise: (narrowed) => normaliseTypescript(narrowed, dialects),
    // `get($URL)` should match `get<T>(url)` too.
    needsNormalising: (narrowed) => />\s*\(|(?<!=)>`/.test(narrowed),
  };
}
