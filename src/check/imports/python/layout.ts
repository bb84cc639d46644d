// Where a project's manifests say that its packages are.

import { stringOf, stringsOf, type Table, tableOf, tablesOf } from "../manifest-values.js";
import { folderOf, joinPath } from "../paths.js";
import type { SourceTree } from "../source-tree.js";
import { readToml } from "../toml.js";

/** A dotted name and its folder. The empty name stands for a folder that holds top-level packages. */
export type PackageFolder = [name: string, folder: string];

export const PROJECT_FILES = ["pyproject.toml", "setup.py", "setup.cfg", "manage.py"];
export const PYTEST_FILES = ["pytest.ini", ".pytest.ini", "tox.ini", "pytest.toml", ".pytest.toml"];

const asRoots = (folders: unknown[]) => folders.flatMap(stringsOf).map((folder): PackageFolder => ["", folder]);
const dotted = (path: string) => joinPath("/", path.replace(/\.py$/, "")).slice(1).replaceAll("/", ".");

/** What the manifests in a folder declare, with paths from the root of the repository. */
export function layoutAt(project: SourceTree, home: string): PackageFolder[] {
  const textOf = (name: string) => project.snapshot.text(project.real(joinPath(home, name))) ?? "";
  const toml = (name: string) => (project.isFile(joinPath(home, name)) ? readToml(project, joinPath(home, name)) : {});
  const [manifest, setup, config] = [toml("pyproject.toml"), textOf("setup.py"), textOf("setup.cfg")];
  const pytest = PYTEST_FILES.flatMap((name) =>
    name.endsWith(".toml")
      ? stringsOf(tableOf(toml(name), "pytest").pythonpath)
      : wordsOf(iniValue(textOf(name), "pytest", "python_?paths?")),
  );
  const [name] = stringsOf([
    tableOf(manifest, "project").name,
    tableOf(manifest, "tool", "poetry").name,
    ...wordsOf(iniValue(config, "metadata", "name")),
    /\bname\s*=\s*["']([\w.-]+)["']/.exec(setup)?.[1],
  ]);
  const ownName = name?.toLowerCase().replaceAll("-", "_");
  // A project's folder may be the package itself, unless it holds one of that name.
  const isPackage =
    project.isFile(joinPath(home, "__init__.py")) &&
    ![ownName, `${ownName}.py`, `src/${ownName}`].some((inner = "") => {
      return project.isFolder(joinPath(home, inner)) || project.isFile(joinPath(home, inner));
    });
  const declared: PackageFolder[] = [
    ...inPyproject(manifest),
    ...inSetupScript(setup),
    ...inSetupConfig(config),
    ...asRoots(pytest),
    ...(isPackage && ownName ? [[ownName, "."] satisfies PackageFolder] : []),
  ];
  return declared.map(([name, folder]) => [name, joinPath(home, folder.replaceAll("\\", "/"))]);
}

function inPyproject(manifest: Table): PackageFolder[] {
  const tool = (...keys: string[]) => tableOf(manifest, "tool", ...keys);
  const pairsOf = (table: unknown) =>
    Object.entries(tableOf(table)).flatMap(([key, value]) => stringsOf(value).map((one) => [key, one] as const));
  /** From a table of paths in the repository to paths in the wheel. */
  const installedAs = (table: unknown) => pairsOf(table).map(([from, to]): PackageFolder => [dotted(to), from]);
  const hatch = [tool("hatch", "build"), tool("hatch", "build", "targets", "wheel")];
  const wheelPackages = tool("scikit-build", "wheel").packages;
  const localDependencies = [tool("uv", "sources"), tool("poetry", "dependencies")]
    .flatMap((table) => tablesOf(Object.values(table).flat()))
    .flatMap(({ path }) => stringsOf(path));
  return [
    ...pairsOf(tool("setuptools")["package-dir"]).map(([name, folder]): PackageFolder => [name, folder]),
    ...tablesOf(tool("poetry").packages).map(({ from, to }): PackageFolder => {
      return [dotted(stringOf(to) ?? ""), stringOf(from) ?? "."];
    }),
    ...hatch.flatMap((build) => [...installedAs(build.sources), ...installedAs(build["force-include"])]),
    ...installedAs(tool("polylith").bricks),
    ...pairsOf(wheelPackages).map(([to, from]): PackageFolder => [dotted(to), from]),
    ...asRoots([
      tool("setuptools", "packages", "find").where,
      [...hatch.map((build) => build.packages), wheelPackages].flatMap(stringsOf).map((path) => folderOf(path)),
      ...hatch.flatMap((build) => [build.sources, build["dev-mode-dirs"]]),
      tool("pdm", "build")["package-dir"],
      tool("pdm")["package-dir"],
      tool("uv", "build-backend")["module-root"],
      tool("maturin")["python-source"],
      ...[tool("pytest"), tool("pytest", "ini_options")].map(({ pythonpath }) =>
        typeof pythonpath === "string" ? wordsOf(pythonpath) : pythonpath,
      ),
      localDependencies.flatMap((path) => [joinPath(path, "src"), path]),
    ]),
  ];
}

function inSetupScript(text: string): PackageFolder[] {
  const table = /\bpackage_dir["']?\s*[=:]\s*(\{[^}]*\}|dict\([^)]*\))/.exec(text)?.[1] ?? "";
  const pairs = table.matchAll(/(?:["']([\w.]*)["']\s*:|\b(\w+)\s*=)\s*["']([^"']*)["']/g);
  const searched = text.matchAll(/\bfind_(?:namespace_)?packages\(\s*(?:where\s*=\s*)?["']([^"']+)["']/g);
  return [
    ...[...pairs].map(([, quoted, bare, folder = ""]): PackageFolder => [quoted ?? bare ?? "", folder]),
    ...asRoots([...searched].map(([, folder]) => folder)),
  ];
}

function inSetupConfig(text: string): PackageFolder[] {
  const pairs = iniValue(text, "options", "package[_-]dir").matchAll(/([\w.]*)[ \t]*=[ \t]*([^\s,]+)/g);
  return [
    ...[...pairs].map(([, name = "", folder = ""]): PackageFolder => [name, folder]),
    ...asRoots([
      wordsOf(iniValue(text, "options.packages.find", "where")),
      wordsOf(iniValue(text, "tool:pytest", "python_?paths?")),
    ]),
  ];
}

/** The value of a key in an INI file, with the indented lines that continue it. `key` is an expression. */
function iniValue(text: string, section: string, key: string): string {
  const body = text.split(/^\[/m).find((part) => part.startsWith(`${section}]`)) ?? "";
  const value = new RegExp(`^${key}[ \\t]*[=:](.*(?:\\n(?:[ \\t#;].*|$))*)`, "m").exec(body)?.[1] ?? "";
  return value.replace(/(^|[ \t])[#;].*/gm, "");
}

function wordsOf(value: string): string[] {
  return value.match(/[^\s"']+/g) ?? [];
}
