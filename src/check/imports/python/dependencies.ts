import { stringsOf, tableOf } from "../manifest-values.js";
import { joinPath, upwardsFrom } from "../paths.js";
import type { SourceTree } from "../source-tree.js";
import { readToml } from "../toml.js";
import { PYTHON_CONVENTIONS } from "./conventions.js";
import { importedNames } from "./package-names.js";

const OTHER_LISTS =
  /(^|\/)(.*(requirements|constraints)[^/]*\.(txt|in|pip)|requirements\/[^/]+|Pipfile(\.lock)?|(uv|poetry|pdm|pixi)\.lock|pylock\.toml|setup\.(py|cfg)|environment\.ya?ml)$/;
const REQUIREMENT = /(?:^[ \t-]*|["'])([A-Za-z][\w.-]*)[ \t]*(?=[<>=~!;[@"'#]|$)/gm;
const WELL_KNOWN = [
  ...Object.values(PYTHON_CONVENTIONS.knownPackages).flatMap((names) => names.toLowerCase().split(/[ .]/)),
  ..."alembic celery django docker jinja2 jwt numpy pandas pydantic pytest setuptools torch yaml".split(" "),
];

/** The top-level names that the dependencies of the projects around a folder are probably imported by. */
export function dependenciesAbove(project: SourceTree, folder: string): Set<string> {
  const requirements = project.above(folder, "pyproject.toml", "requirements.txt").flatMap((path) => {
    if (path.endsWith(".txt")) return project.snapshot.text(path)?.split("\n") ?? [];
    const manifest = readToml(project, path);
    return [
      tableOf(manifest, "project").dependencies,
      ...Object.values(tableOf(manifest, "project", "optional-dependencies")),
      ...Object.values(tableOf(manifest, "dependency-groups")),
      ...[tableOf(manifest, "tool", "poetry"), ...Object.values(tableOf(manifest, "tool", "poetry", "group"))].map(
        (group) => Object.keys(tableOf(group, "dependencies")),
      ),
    ].flatMap(stringsOf);
  });
  const names = requirements.flatMap((line) => /^\w[\w-]*/.exec(line.trim().toLowerCase())?.[0] ?? []);
  // These share a namespace with whatever a project generates for them.
  return new Set(names.map((name) => /^(google|azure)(?=-)/.exec(name)?.[0] ?? name.replaceAll("-", "_")));
}

/**
 * Every name, in lower case, that an installed package could have. This errs towards yes, since it only decides whether
 * a module of the repository that shares a name is reason for doubt.
 */
export function namesThatMayBeInstalled(project: SourceTree, folder: string): Set<string> {
  const lists = upwardsFrom(folder)
    .flatMap((parent) => [...project.filesIn(parent), ...project.filesIn(joinPath(parent, "requirements"))])
    .filter((path) => OTHER_LISTS.test(path));
  project.snapshot.preload(lists);
  const listed = lists.flatMap((path) =>
    [...(project.snapshot.text(path) ?? "").matchAll(REQUIREMENT)].map(([, name = ""]) => name),
  );
  const names = [...listed, ...dependenciesAbove(project, folder)].flatMap((written) => {
    const name = written.toLowerCase().replaceAll("_", "-");
    return [name, name.replace(/^(django|flask|python|pytest)-|^py|-py$/, ""), ...importedNames(name)];
  });
  return new Set([...WELL_KNOWN, ...names.map((name) => name.toLowerCase().replace(/\..*/, "").replaceAll("-", "_"))]);
}
