import { groupBy, uniqueBy } from "../../../util/collections.js";
import {
  type Edge,
  externalPackage,
  type LanguageReader,
  linkImports,
  localFile,
  type ParsedImport,
  type Resolution,
  unresolved,
} from "../edge.js";
import { folderOf, isInside, joinPath } from "../paths.js";
import type { SourceTree } from "../source-tree.js";
import { Cargo } from "./cargo.js";
import type { RustPath } from "./file.js";
import { crateRootOf, type Module, ModuleTree } from "./modules.js";
import { mayBeModule, PathResolver, type PathTarget } from "./path-resolver.js";

export function rustReader(project: SourceTree): LanguageReader {
  const cargo = new Cargo(project);
  const tree = new ModuleTree(project, cargo);
  const names = new PathResolver(cargo, tree);

  return (file) => {
    const source = tree.source(file);
    const module = tree.moduleOf(file);
    const placesOf = (path: RustPath) => names.follow(tree.within(module, path.inside), path);
    // A path imports a facade by which it leaves another crate, or the repository.
    const isImported = (facade: Module, { module: target }: PathTarget) =>
      !target || ![module, target].some((other) => crateRootOf(other) === crateRootOf(facade));
    const facadesOf = (place: PathTarget, imported: boolean) =>
      (place.facades ?? [])
        .filter((facade) => facade.file !== file && facade.file !== place.through?.module?.file)
        .filter((facade) => isImported(facade, place) === imported)
        .map((facade) => fileAt(project, facade.file, []));
    const named = linkImports(file, "rust", source, (path) =>
      placesOf(path).flatMap((place) => [...facadesOf(place, true), ...resolutionsOf(project, file, path, place)]),
    );
    // Any other module that only passes one on can be forbidden, but makes no cycle and is not followed.
    const passed = linkImports(file, "rust", source, (path) =>
      placesOf(path)
        .flatMap((place) => facadesOf(place, false))
        .map((facade) => ({ ...facade, kind: "package" })),
    );
    // Declaring a child module is not a use of it, unless it pulls the file in from somewhere else.
    const placed = source.modules.flatMap((declaration): ParsedImport[] => {
      const { line, isTest, isInline, paths, inside } = declaration;
      const children = isInline || paths.length === 0 ? [] : tree.modulesOf(tree.within(module, inside), declaration);
      return children
        .filter((child) => !isInside(module.folder, child.file))
        .map((child) => ({ specifier: child.file, line, isTest }));
    });
    const included = source.includes.map((written) => ({
      ...written,
      specifier: joinPath(folderOf(file), written.specifier),
    }));
    const pulled = linkImports(file, "rust", { imports: [...placed, ...included], computed: [] }, ({ specifier }) => [
      fileAt(project, specifier, []),
    ]);

    // A file under tests/ is test code from top to bottom, and is in or out by the scope's globs as in any language.
    const home = cargo.packageOf(folderOf(file));
    const isIntegrationTest = isInside(
      joinPath(home ?? ".", "tests"),
      home === undefined ? file : crateRootOf(module).file,
    );
    const markTest = (edge: Edge) => ({ ...edge, isTest: !isIntegrationTest && (edge.isTest || module.isTest) });
    const edges = [...named.edges, ...pulled.edges].map(markTest).sort((a, b) => a.line - b.line);
    const onLine = groupBy(edges, ({ line, specifier }) => `${line} ${specifier}`);
    return {
      ...named,
      edges: uniqueBy(edges, ({ line, target, packages, isTest }) => [line, target, packages, isTest].join()),
      members: passed.edges.map((edge) => ({
        ...markTest(edge),
        via: onLine.get(`${edge.line} ${edge.specifier}`)?.[0],
      })),
      isTest: module.isTest,
      testSpans: isIntegrationTest ? [] : module.isTest ? [[0, Number.MAX_SAFE_INTEGER]] : source.testSpans,
    };
  };
}

function resolutionsOf(
  project: SourceTree,
  from: string,
  path: RustPath,
  place: PathTarget,
): (Resolution & { line?: number })[] {
  const { module, rest, packages } = place;
  const through = place.through?.packages;
  // The last step of a path may as well be a function.
  if (module && place.isMissing && (rest.length > 1 || path.binds === "*")) return [missingModule(module, place)];
  if (module && module.file !== from && module.file !== place.through?.module?.file) {
    const line = path.lines?.[Math.max(0, path.lines.length - rest.length - 1)];
    return [{ ...fileAt(project, module.file, packages), through, line }];
  }
  const [name] = packages;
  return name === undefined ? [] : [{ ...externalPackage(name.replace(/::.*/, ""), packages), through }];
}

function missingModule({ folder, file, parent }: Module, { rest, packages }: PathTarget): Resolution {
  const folders = rest.map((_, index) => joinPath(folder, ...rest.slice(0, index + 1)));
  const guesses = folders
    .filter((_, index) => mayBeModule(rest[index] ?? ""))
    .flatMap((path) => [`${path}.rs`, `${path}/mod.rs`]);
  return unresolved(folders[0] ?? folder, parent ? [...guesses, file] : guesses, packages);
}

function fileAt(project: SourceTree, file: string, packages: string[]): Resolution {
  if (project.isFile(file)) return localFile(project.real(file), packages);
  return unresolved(file, [file, file.replace(/\.rs$/, "/mod.rs")], packages);
}
