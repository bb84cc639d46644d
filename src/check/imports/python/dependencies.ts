import type { SourceTree } from "../source-tree.js";
import { stringsOf, tableOf } from "../table.js";
import { readToml } from "../toml.js";

/** The top-level names that the dependencies of the projects around a folder are probably imported by. */
export function dependenciesAbove(project: SourceTree, folder: string): Set<string> {
  const requirements = project.above(folder, "pyproject.toml", "requirements.txt").flatMap((path) => {
    if (path.endsWith(".txt")) return project.snapshot.text(path)?.split("\n") ?? [];
    const manifest = readToml(project, path);
    return [
      tableOf(manifest, "project").dependencies,
      ...Object.values(tableOf(manifest, "project", "optional-dependencies")),
      ...Object.values(tableOf(manifest, "dependency-groups")),
      Object.keys(tableOf(manifest, "tool", "poetry", "dependencies")),
    ].flatMap(stringsOf);
  });
  const names = requirements.flatMap((line) => /^\w[\w-]*/.exec(line.trim().toLowerCase())?.[0] ?? []);
  // These share a namespace with whatever a project generates for them.
  return new Set(names.map((name) => /^(google|azure)(?=-)/.exec(name)?.[0] ?? name.replaceAll("-", "_")));
}
