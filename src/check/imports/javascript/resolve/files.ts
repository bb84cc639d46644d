import { joinPath } from "../../paths.js";
import type { SourceTree } from "../../source-tree.js";

export const RELATIVE = /^\.\.?(\/|$)/;

const TYPESCRIPT = [".ts", ".tsx"];
const JAVASCRIPT = [".js", ".jsx"];
const OTHERS = [".mts", ".mjs", ".cts", ".cjs", ".d.ts", ".json", ".vue", ".svelte", ".mdx", ".es6", ".node"];
const SOURCES: Record<string, string[]> = { js: TYPESCRIPT, jsx: [".tsx", ".ts"], mjs: [".mts"], cjs: [".cts"] };

const EXTENSIONS = {
  typescript: [...TYPESCRIPT, ...JAVASCRIPT, ...OTHERS],
  javascript: [...JAVASCRIPT, ...TYPESCRIPT, ...OTHERS],
};

/** The files that a written path can mean, in the order in which they are tried. Mostly the first is the one. */
export function* candidatesFor(path: string, prefersTypescript = true): Generator<string> {
  const extensions = prefersTypescript ? EXTENSIONS.typescript : EXTENSIONS.javascript;
  if (!path.endsWith("/")) {
    const extension = /\.([cm]?js|jsx)$/.exec(path)?.[1] ?? "";
    const stem = path.slice(0, -extension.length - 1);
    const sources = (SOURCES[extension] ?? []).map((source) => stem + source);
    yield* prefersTypescript ? [...sources, path] : [path, ...sources];
    if (extension !== "") yield* [`${stem}.d.${extension.replace(/jsx?/, "ts")}`, `${stem}.jsx`];
    for (const added of extensions) yield path + added;
  }
  const index = joinPath(path, "index");
  for (const added of extensions) yield index + added;
}

export function findFile(project: SourceTree, path: string, prefersTypescript = true): string | undefined {
  for (const candidate of candidatesFor(path, prefersTypescript)) if (project.isFile(candidate)) return candidate;
  return undefined;
}

/** The entry of `exports`, `imports` or `paths` for a name, with the text that its `*` stands for. */
export function matchEntry<T>(
  entries: Record<string, T>,
  name: string,
): { key: string; value: T; star: string } | null {
  let best: { key: string; value: T; star: string; rank: number } | null = null;
  for (const [key, value] of Object.entries(entries)) {
    if (key === name) return { key, value, star: "" };
    const [before = "", after] = key.split("*");
    if (after === undefined || name.length < key.length - 1 || !name.startsWith(before) || !name.endsWith(after))
      continue;
    const rank = before.length * 1000 + after.length;
    if (!best || rank > best.rank)
      best = { key, value, star: name.slice(before.length, name.length - after.length), rank };
  }
  return best;
}

/** The package that a path through node_modules names. */
export function installedAt(path: string): string | undefined {
  return /(?:^|\/)node_modules\/(?!.*\/node_modules\/)(.+)/.exec(path)?.[1];
}
