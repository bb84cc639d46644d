import { memo } from "../../../util/memo.js";
import { externalPackage, type Resolution, unresolved } from "../edge.js";
import { folderOf, isInside, joinPath, nearestFirst } from "../paths.js";
import { ProjectConfigError, type SourceTree } from "../source-tree.js";

/** A module's path, and its folder if it is in the repository. */
interface GoModule {
  name: string;
  folder?: string;
  /** The path of the module that a `replace` puts in its place. */
  fork?: string;
}

const STANDARD_FOLDERS =
  /^(archive|compress|container|crypto|database|debug|encoding|go|hash|html|image|index|io|log|math|mime|net|os|path|regexp|runtime|sync|testing|text|time|unicode)\//;
/** A program that `go generate` runs. It lies in a package's folder without being part of the package. */
const GENERATOR = /^(?:\/\/.*\n|\n)*\/\/go:build .*\n(?:\/\/.*\n|\n)*package main\b/;

/** Maps import paths to folders by the repository's go.mod and go.work files. */
export class GoModules {
  constructor(private readonly project: SourceTree) {}

  resolve(folder: string, specifier: string): Resolution {
    if (/^\.\.?(\/|$)/.test(specifier)) return this.#package(joinPath(folder, specifier), []);
    const aliased = this.project.aliased(specifier)?.path;
    // The spec's aliases serve every language.
    if (aliased !== undefined && (this.#filesOf(aliased).length > 0 || /^[^/]+\.[^/]+\//.test(specifier)))
      return this.#package(aliased, [specifier]);
    const module = this.#visibleFrom(folder).find(({ name }) => isInside(name, specifier));
    const subpath = specifier.slice(module?.name.length);
    if (module?.folder !== undefined) return this.#package(joinPath(module.folder, subpath), [specifier]);
    if (module?.fork !== undefined) return externalPackage(specifier, [specifier, module.fork + subpath]);
    const hasModule = module !== undefined || this.project.above(folder, "go.mod").length > 0;
    return (hasModule ? undefined : this.#guess(specifier)) ?? externalPackage(specifier);
  }

  #package(written: string, packages: string[]): Resolution {
    const folder = this.project.real(written);
    const files = this.#filesOf(folder);
    if (files.length === 0) return unresolved(folder, [joinPath(folder, "*.go")], packages);
    return { kind: "local", target: folder, files, alias: written, packages };
  }

  readonly #filesOf = memo((folder: string) => {
    const { snapshot } = this.project;
    const files = this.project.filesIn(folder).filter((path) => path.endsWith(".go") && !path.endsWith("_test.go"));
    snapshot.preload(files);
    return files.filter((path) => !GENERATOR.test(snapshot.text(path) ?? ""));
  });

  /** With no go.mod, an import path that ends in one of our folders probably means it. */
  #guess(specifier: string): Resolution | undefined {
    if (STANDARD_FOLDERS.test(specifier)) return undefined;
    const steps = specifier.split("/");
    const tails = steps.length === 1 ? [] : steps.map((_, index) => steps.slice(index).join("/"));
    const folder = tails.find((tail) => this.#filesOf(tail).length > 0);
    if (folder === undefined) return undefined;
    const subject = specifier.slice(0, -folder.length - 1) || specifier;
    return { ...this.#package(folder, [specifier]), doubt: { cause: "guessed", subject } };
  }

  /** Longest path first. Among equals: replacements by a folder, our own modules, forks, then what is required from elsewhere. */
  readonly #visibleFrom = memo((folder: string): GoModule[] => {
    const [own] = this.project.above(folder, "go.mod");
    const settings = [...this.project.above(folder, "go.work").slice(0, 1), ...(own ? [own] : [])].map(this.#read);
    if (own && !this.#read(own).module) throw new ProjectConfigError(`${own} has no module line`);
    const others = this.project
      .named("go.mod")
      .filter((path) => path === own || !/(^|\/)(testdata|vendor)\//.test(path));
    const replaced = settings.flatMap((file) => file.replaced);
    return [
      ...replaced.filter(({ fork }) => fork === undefined),
      ...nearestFirst(folder, others).flatMap((path) => this.#read(path).module ?? []),
      ...replaced.filter(({ fork }) => fork !== undefined),
      ...settings.flatMap(({ required }) => required),
    ].sort((a, b) => b.name.length - a.name.length);
  });

  readonly #read = memo((path: string) => {
    const folder = folderOf(path);
    const directives = directivesOf(this.project.settings(path));
    const all = (verb: string) => directives.flatMap(([first, ...words]) => (first === verb ? [words] : []));
    const [[name] = []] = all("module");
    const replaced = all("replace").flatMap((words): GoModule[] => {
      const place = words[words.indexOf("=>") + 1]?.replaceAll("\\", "/") ?? "";
      const isHere = /^\.\.?(\/|$)/.test(place) && !joinPath(folder, place).startsWith("..");
      const [name = ""] = words;
      if (isHere) return [{ name, folder: joinPath(folder, place) }];
      return /^(\.|\/|\w:|$)/.test(place) || place === name ? [] : [{ name, fork: place }];
    });
    const required = all("require").map(([required = ""]): GoModule => ({ name: required }));
    return { module: name ? { name, folder } : undefined, replaced, required };
  });
}

/** The words of each line. A line in a block starts with the block's verb. */
function directivesOf(text: string): string[][] {
  const directives: string[][] = [];
  let block: string[] = [];
  for (const line of text.split("\n")) {
    const words = (line.replace(/\/\/.*/, "").match(/"[^"]*"|[()]|[^\s()"`]+/g) ?? []).map((word) =>
      word.replaceAll('"', ""),
    );
    if (words.at(-1) === "(") block = words.slice(0, 1);
    else if (words[0] === ")") block = [];
    else if (words.length > 0) directives.push([...block, ...words]);
  }
  return directives;
}
