import { posix } from "node:path";
import type { Snapshot } from "../../core/scope/snapshot.js";
import type { Language } from "./edge.js";

export const LANGUAGE_NAMES: Record<Language, string> = {
  javascript: "TypeScript or JavaScript",
  python: "Python",
  rust: "Rust",
  go: "Go",
};

const ENDINGS: [Language, RegExp][] = [
  ["javascript", /\.([cm]?[jt]s|[jt]sx|vue|svelte|astro)$/i],
  ["python", /\.py[iw]?$/i],
  ["rust", /\.rs$/i],
  ["go", /\.go$/i],
];
const INTERPRETERS: [Language, RegExp][] = [
  ["javascript", /^#!.*\b(node|tsx|deno|bun)\b/],
  ["python", /^#!.*\b(python[\d.]*|uv run)\b/],
];
const OTHER_SOURCE =
  /\.(java|kts?|scala|groovy|swift|mm?|[ch]|cc|[ch]pp|cxx|cs|fs|rb|php|pl|lua|dart|exs?|erl|hs|ml|clj|zig|pyx|ipynb|mdx|html?|coffee|elm|res|g[jt]s|marko|templ)$/i;

/** The language that a file is read as: by its ending, or by the `#!` line of a script that has none. */
export function languageOf(snapshot: Snapshot, path: string): Language | undefined {
  if (hasEnding(path)) return languageByExtension(path);
  const text = snapshot.text(path) ?? "";
  return INTERPRETERS.find(([, line]) => line.test(text))?.[0];
}

export function languageByExtension(path: string): Language | undefined {
  return ENDINGS.find(([, ending]) => ending.test(path))?.[0];
}

/** Whether a file has to be loaded, to be read or to find out that it need not be. */
export function mayBeSource(path: string): boolean {
  return !hasEnding(path) || languageByExtension(path) !== undefined;
}

/** Code that can import, in a language that we have no parser for. */
export function isUnsupportedSource(path: string): boolean {
  return OTHER_SOURCE.test(path);
}

function hasEnding(path: string): boolean {
  return posix.extname(path) !== "";
}
