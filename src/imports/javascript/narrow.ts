import type { ParserOptions, Span } from "oxc-parser";
import { firstIndex, lineFinder } from "../lines.js";
import { load } from "../load.js";

/** What `experimentalLazy` gives: nodes are made only when they are touched. */
interface LazyResult {
  program: { body: ArrayLike<Span> };
  comments: ArrayLike<Span>;
  errors: ArrayLike<unknown>;
  dispose(): void;
}

// Every way to import has one of these. An escape could spell a name in disguise.
const SIGN_OF_IMPORT = /\b(?:import|require|getBuiltinModule)\b|from\s*["'/]|\\u00[67]|\\u\{/g;
// Then any statement could import.
const RENAMES_REQUIRE = /createRequire|=[\s(]*require\b(?!\s*[(.])/;

let isLazyAvailable = true;

export function oxc(): typeof import("oxc-parser") {
  return load("oxc-parser");
}

/**
 * Parses a file and keeps only the top-level statements that could import, each on its own line. Building a whole
 * syntax tree in JavaScript costs five times as much as the parse, and most statements are of no interest.
 * Null when the file has errors or needs to be seen whole.
 */
export function narrow(code: string, options: ParserOptions): string | null {
  if (RENAMES_REQUIRE.test(code)) return null;
  const result = parseLazily(code, options);
  if (!result) return null;
  try {
    return result.errors.length === 0 ? keepImporting(code, result) : null;
  } finally {
    result.dispose();
  }
}

function parseLazily(code: string, options: ParserOptions): LazyResult | null {
  try {
    const lazy = { ...options, experimentalLazy: true };
    return isLazyAvailable ? (oxc().parseSync("file", code, lazy) as unknown as LazyResult) : null;
  } catch {
    // It reserves gigabytes of address space, which some platforms and limits refuse.
    isLazyAvailable = false;
    return null;
  }
}

function keepImporting(code: string, { program: { body }, comments }: LazyResult): string {
  const lineAt = lineFinder(code);
  const firstEndingAfter = (spans: ArrayLike<Span>, offset: number) =>
    firstIndex(spans.length, (index) => (spans[index]?.end ?? 0) > offset);
  const signs = new RegExp(SIGN_OF_IMPORT);
  let kept = "";
  let keptTo = 0;
  let index = -1;
  for (let sign = signs.exec(code); sign; sign = signs.exec(code)) {
    // Imports come in runs, so the next statement is tried before any search.
    const isNext = body[index + 1]?.start === sign.index;
    const comment = isNext ? undefined : comments[firstEndingAfter(comments, sign.index)];
    if (comment && comment.start <= sign.index) {
      signs.lastIndex = comment.end;
      continue;
    }
    index = isNext ? index + 1 : firstEndingAfter(body, sign.index);
    // Decorators lie before the span of an export, so a statement is taken from the end of the one before.
    const start = index === 0 ? 0 : (body[index - 1]?.end ?? 0);
    const end = body[index]?.end ?? code.length;
    kept += `${"\n".repeat(lineAt(start) - lineAt(keptTo))}${code.slice(start, end)};`;
    keptTo = end;
    signs.lastIndex = end;
  }
  return kept;
}
