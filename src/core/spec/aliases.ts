import { posix } from "node:path";
import { isRecord } from "../../util/collections.js";
import type { SchemaProblem } from "../../util/parsing/schema-problems.js";

/** The spec's `[aliases]`: the start of an import's name, and the path from the repository root that it stands for. */
export type Aliases = Readonly<Record<string, string>>;

/** People copy entries from a tsconfig.json, where both sides end in `/*`. */
const withoutWildcard = (written: string) => written.trim().replace(/(?<=.)\/\*{0,2}$/, "");
const pathOf = (written: string) => posix.normalize(withoutWildcard(written.replaceAll("\\", "/")));

export function normaliseAliases(written: Aliases): Aliases {
  return Object.fromEntries(Object.entries(written).map(([name, path]) => [withoutWildcard(name), pathOf(path)]));
}

export function inspectAliases(table: unknown): SchemaProblem[] {
  const seen = new Set<string>();
  return Object.entries(isRecord(table) ? table : {}).flatMap(([written, path]) => {
    const name = withoutWildcard(written);
    const error = seen.has(name) ? "is given twice. Keep one." : typeof path === "string" && errorOf(name, path);
    seen.add(name);
    return error ? [{ place: ["aliases", written], message: `the alias "${written}" ${error}` }] : [];
  });
}

function errorOf(name: string, written: string): string | undefined {
  const path = pathOf(written);
  if (/^\.{0,2}$|^\.\.?\//.test(name)) return "is empty or relative. Write the start of a name that code imports.";
  if (`${name}${path}`.includes("*")) return 'has a wildcard. Write only the start of each side: "@" = "src".';
  if (/^(\/|\.\.(\/|$)|[a-z]:\/)/i.test(path)) return `leads to ${written}. Write the path from the repository root.`;
  return undefined;
}
