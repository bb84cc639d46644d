import { joinPath } from "../paths.js";
import type { Project } from "../project.js";

const TYPESCRIPT = [".ts", ".tsx"];
const JAVASCRIPT = [".js", ".jsx"];
const OTHERS = [".mts", ".mjs", ".cts", ".cjs", ".d.ts", ".json", ".vue", ".svelte", ".node"];
const SOURCES: Record<string, string[]> = { js: TYPESCRIPT, jsx: [".tsx", ".ts"], mjs: [".mts"], cjs: [".cts"] };

/** The files that a written path can mean, in the order in which they are tried. */
export function candidatesFor(path: string, prefersTypescript = true): string[] {
  const endings = [...(prefersTypescript ? [...TYPESCRIPT, ...JAVASCRIPT] : [...JAVASCRIPT, ...TYPESCRIPT]), ...OTHERS];
  const indexes = endings.map((ending) => joinPath(path, `index${ending}`));
  if (path.endsWith("/")) return indexes;
  const [, stem, ending = ""] = /^(.*)\.([cm]?js|jsx)$/.exec(path) ?? [];
  if (stem === undefined) return [path, ...endings.map((added) => path + added), ...indexes];
  const sources = (SOURCES[ending] ?? []).map((source) => stem + source);
  const declarations = `${stem}.d.${ending.replace(/jsx?/, "ts")}`;
  const named = prefersTypescript ? [...sources, path] : [path, ...sources];
  return [...named, declarations, `${stem}.jsx`, ...endings.map((added) => path + added), ...indexes];
}

export function findFile(project: Project, path: string, prefersTypescript = true): string | undefined {
  return candidatesFor(path, prefersTypescript).find((candidate) => project.isFile(candidate));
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
