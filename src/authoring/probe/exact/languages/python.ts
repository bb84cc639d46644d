import { posix } from "node:path";
import type { Edge } from "../../../../check/imports/edge.js";
import { folderOf, isInside, joinPath, upwardsFrom } from "../../../../check/imports/paths.js";
import { PYTHON } from "../../../../check/imports/python/language.js";
import type { SourceTree } from "../../../../check/imports/source-tree.js";
import { aboveImport, append, type ImportWriter, type PlantingLanguage, type Spelling } from "./language.js";

const DOTTED = /^[\p{L}_][\p{L}\d_]*(\.[\p{L}_][\p{L}\d_]*)*$/u;

export const PYTHON_PLANTING: PlantingLanguage = {
  createWriter,
  addImport: (host, statement) =>
    aboveImport(host, statement, (line) => /^(import|from)\s(?!__future__)/.test(line)) ?? append(host.text, statement),
  addCode: ({ text }, code) => append(text, `\n${code}`),
  contexts: ["@", "run(@)", "@\ndef run(): pass", "try: run()\n@", "@ pass", "try: run()\n@ pass"],
  newFile: (folder) => ({ path: joinPath(folder, "helper.py"), text: "" }),
  unusualHosts: /(^|\/)__\w+__\.py$|\.pyi$|(^|\/)migrations\//,
  layoutFiles: ["pyproject.toml", "__init__.py"],
};

function createWriter(tree: SourceTree, imports: readonly Edge[]): ImportWriter {
  const starts = new Set(imports.map(({ specifier }) => specifier.split(".").slice(0, 2).join(".")));
  const usesRelative = imports.some(({ specifier }) => specifier.startsWith("."));
  const isPackage = (folder: string) => tree.isFile(joinPath(folder, "__init__.py"));
  const namesFrom = (folder: string, file: string) =>
    posix.relative(`/${folder}`, `/${file.replace(/(\/__init__)?\.py[iw]?$/, "")}`).split("/");

  /** The folder that the file's absolute name starts in: as the project's imports have it, or else by convention. */
  const rootOf = (file: string) => {
    const folders = upwardsFrom(folderOf(file));
    const written = folders.findLast((folder) => {
      const names = namesFrom(folder, file);
      return names.length > 1 && starts.has(names.slice(0, 2).join("."));
    });
    if (written !== undefined) return written;
    const top = folders.findLast((folder) => folder !== "." && isPackage(folder));
    if (top !== undefined) return folderOf(top);
    const isProject = (folder: string) =>
      ["pyproject.toml", "setup.py"].some((name) => tree.isFile(joinPath(folder, name)));
    return folders.find((folder) => posix.basename(folder) === "src" || isProject(folder)) ?? ".";
  };

  return {
    ofFile(host, target) {
      const root = rootOf(target);
      const names = namesFrom(root, target);
      if (!/\.py[iw]?$/.test(target) || !DOTTED.test(names.join("."))) return [];
      const spellings: Spelling[] = [{ style: "its absolute name", statement: importOf(names) }];
      const shared = upwardsFrom(folderOf(host.path)).findIndex((folder) => isInside(folder, target));
      const folder = upwardsFrom(folderOf(host.path))[shared] ?? ".";
      const rest = namesFrom(folder, target);
      if (usesRelative && folder !== root && isInside(root, folder) && DOTTED.test(rest.join("."))) {
        const statement = `from ${".".repeat(shared + 1)}${rest.slice(0, -1).join(".")} import ${rest.at(-1)}`;
        spellings.push({ style: "a relative name", statement });
      }
      return spellings;
    },
    ofPackage(_, published) {
      const [known] = PYTHON.packageNames.importedNames?.(published.toLowerCase()) ?? [];
      const name = (starts.has(published) ? published : (known ?? published)).replaceAll("-", "_");
      return DOTTED.test(name) ? importOf(name.split(".")) : undefined;
    },
  };
}

function importOf(names: readonly string[]): string {
  return names.length > 1 ? `from ${names.slice(0, -1).join(".")} import ${names.at(-1)}` : `import ${names[0]}`;
}
