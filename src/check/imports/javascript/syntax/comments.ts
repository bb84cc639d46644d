// Imports that stand in comments. All of them are of types alone.
import type { Span } from "oxc-parser";
import type { ParsedImport } from "../../edge.js";
import { lineFinder } from "../../lines.js";

/** Any file with an import in a JSDoc or Flow comment has this. */
export const COMMENT_IMPORT_MARKER = /@import\b|\bimport\s*\(\s*["']|\/\*\s*(::|flow-include)/;

const LEADING_COMMENT = /\s*(?:(?:\/\/|#!).*|\/\*[\s\S]*?\*\/)/gy;
const REFERENCE = /^\s*\/\/\/\s*<reference\s+(path|types)\s*=\s*["']([^"']+)/;
const TAG = /(?<=[\s*])@(\w+)(?:[^@]|(?<![\s*])@)*/g;
const TYPED_TAGS =
  /^(type|typedef|param|arg|argument|returns?|yields?|prop|property|template|satisfies|extends|augments|implements|this|throws|enum|const|member|var)$/;

/** TypeScript's `/// <reference>` lines, which count only before the first statement. */
export function referencesIn(text: string): ParsedImport[] {
  const lineAt = lineFinder(text);
  return [...text.matchAll(LEADING_COMMENT)].flatMap(({ 0: comment, index }) => {
    const [, kind, name] = REFERENCE.exec(comment) ?? [];
    if (name === undefined) return [];
    const specifier = kind === "path" && !/^[./]/.test(name) ? `./${name}` : name;
    return [{ specifier, line: lineAt(index + comment.length), isTypeOnly: true }];
  });
}

/** JSDoc's `@import` and `{import("x").T}`, and Flow's `import type` in a comment. */
export function importsInComments(code: string, comments: readonly Span[]): ParsedImport[] {
  const lineAt = lineFinder(code);
  const at = (offset: number, specifier = "") => ({ specifier, line: lineAt(offset), isTypeOnly: true });
  return comments.flatMap(({ start, end }) => {
    const comment = code.slice(start, end);
    if (/^\/\*\s*(::|flow-include)/.test(comment)) {
      return [...comment.matchAll(/\bfrom\s*["']([^"'\n]+)/g)].map((match) => at(start + match.index, match[1]));
    }
    if (!comment.startsWith("/**")) return [];
    return [...comment.matchAll(TAG)].flatMap(({ 0: text, 1: tag = "", index }) => {
      const imported = tag === "import" ? /\bfrom[\s*]*["']([^"'\n]+)/.exec(text)?.[1] : undefined;
      if (imported) return [at(start + index, imported)];
      const type = TYPED_TAGS.test(tag) ? upToEndOfType(text) : "";
      return [...type.matchAll(/\bimport\s*\(\s*["']([^"'\n]+)/g)].map((match) =>
        at(start + index + match.index, match[1]),
      );
    });
  });
}

/** A tag without its description, which is prose. */
function upToEndOfType(tag: string): string {
  if (!/^@\w+[\s*]*(\S+\s+)?\{/.test(tag)) return "";
  let depth = 0;
  for (const { 0: brace, index } of tag.matchAll(/[{}]/g)) {
    depth += brace === "{" ? 1 : -1;
    if (depth === 0) return tag.slice(0, index);
  }
  return tag;
}
