import { stringsOf, tableOf } from "../../manifest-values.js";
import { folderOf, joinPath } from "../../paths.js";
import type { SourceTree } from "../../source-tree.js";
import { readJson } from "../json.js";

/**
 * The aliases that apply in a folder, and that Deno's `imports` and module-alias's `_moduleAliases` set, in the form of a
 * tsconfig's `paths`. A target is a path from the repository root, or a package with its scheme.
 */
export function aliasesAbove(project: SourceTree, folder: string): Record<string, string> {
  const files = project.above(folder, "deno.json", "deno.jsonc", "package.json").reverse();
  const entries = files.flatMap((file) =>
    Object.entries(
      tableOf(readJson(project, file), file.endsWith("package.json") ? "_moduleAliases" : "imports"),
    ).flatMap(([key, value]) =>
      stringsOf(value).flatMap((written) => {
        const name = key.replace(/\/$/, "");
        const target = hasScheme(written) ? written.replace(/\/$/, "") : joinPath(folderOf(file), written);
        return [
          [name, target],
          [`${name}/*`, `${target}/*`],
        ];
      }),
    ),
  );
  return Object.fromEntries(entries);
}

export function hasScheme(specifier: string): boolean {
  return /^[a-z][\w+-]*:/.test(specifier);
}
