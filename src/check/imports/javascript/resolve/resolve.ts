import { isBuiltin } from "node:module";
import { posix } from "node:path";
import { uniqueBy } from "../../../../util/collections.js";
import { memo } from "../../../../util/memo.js";
import { externalPackage, type Resolution } from "../../edge.js";
import { folderOf, isInside, joinPath } from "../../paths.js";
import type { SourceTree } from "../../source-tree.js";
import type { AliasSet } from "../configs/aliases.js";
import { Configs } from "../configs/configs.js";
import { ConfiguredAliases } from "./configured.js";
import { installedAt, matchEntry, RELATIVE } from "./files.js";
import { aliasesAbove, hasScheme } from "./import-maps.js";
import { Locator, type Origin } from "./locate.js";
import { Packages } from "./packages.js";
import { Tsconfigs } from "./tsconfig.js";
import { UndeclaredNames } from "./undeclared.js";
import { splitSpecifier, Workspace } from "./workspace.js";

/** Modules that SvelteKit, Nuxt and well-known bundler plugins make up. */
const VIRTUAL =
  /^(\$(app|env)\/|\$service-worker$|#(imports|components|app)$|~(icons|build)\/|~((react|solid)-)?pages$|\/@(vite|react-refresh)|meteor\/)/;
/** The types that SvelteKit and React Router generate for a route. */
const ROUTE_TYPES = /^\.\.?\/(.*\/)?(\$types(\.js|\.d\.ts)?|\+types(\/.*)?)$/;

/** Resolves as TypeScript, Node.js and bundlers do, but over a snapshot. */
export class Resolver {
  readonly tsconfigs: Tsconfigs;
  readonly configs: Configs;
  readonly workspace: Workspace;
  readonly #locator: Locator;
  readonly #packages: Packages;
  readonly #configured: ConfiguredAliases;
  readonly #undeclared: UndeclaredNames;

  constructor(private readonly project: SourceTree) {
    this.workspace = new Workspace(project);
    this.tsconfigs = new Tsconfigs(project, this.workspace);
    this.configs = new Configs(project, this.workspace);
    this.#locator = new Locator(project, this.workspace);
    this.#packages = new Packages(project, this.workspace, this.tsconfigs, this.configs, this.#locator);
    this.#configured = new ConfiguredAliases(project, this.configs, this.#locator, this.#packages);
    this.#undeclared = new UndeclaredNames(project, this.workspace, this.#locator);
  }

  resolve(origin: Origin, written: string): Resolution[] {
    // Bundlers take loaders before a name and a query after it.
    const specifier = written.replace(/^.*!|\?.*$/g, "").replaceAll("\\", "/");
    const installed = installedAt(specifier);
    if (installed) return this.#packages.resolve(origin, installed);
    if (specifier === "") return [];
    const found = RELATIVE.test(specifier) ? this.#relative(origin, specifier) : this.#bare(origin, specifier);
    const variants = found.flatMap((resolution) => this.#locator.forEachPlatform(resolution));
    return uniqueBy(variants, ({ kind, target }) => `${kind} ${target}`).map((resolution) =>
      this.withOwner(origin, resolution),
    );
  }

  /** Reaching into another package by a path is a use of that package too. */
  withOwner(origin: Origin, resolution: Resolution): Resolution {
    if (resolution.files.length === 0) return resolution;
    const owner = this.workspace.owner(folderOf(resolution.target));
    if (owner === undefined || isInside(owner, origin.folder)) return resolution;
    const name = `${this.workspace.nameOf(owner)}${resolution.target.slice(owner.length)}`;
    return { ...resolution, packages: [...resolution.packages, name] };
  }

  #relative(origin: Origin, specifier: string): Resolution[] {
    const path = joinPath(origin.folder, specifier);
    const roots = origin.config?.rootDirs ?? [];
    const merged = roots
      .filter((root) => isInside(root, path))
      .flatMap((root) => roots.map((other) => joinPath(other, posix.relative(`/${root}`, `/${path}`))));
    const isFolder = /(^|\/)\.{0,2}$/.test(specifier);
    const found = this.#locator.first(origin, [isFolder ? `${path}/` : path, ...merged]);
    return [found ?? (ROUTE_TYPES.test(specifier) ? externalPackage(specifier, []) : this.#locator.missing([path]))];
  }

  /** The order is that of authority: the spec, the project's aliases, its dependencies, and last of all conventions. */
  #bare(origin: Origin, specifier: string): Resolution[] {
    const stated = this.project.aliased(specifier);
    if (stated) return this.#asAlias(origin, specifier, this.#configured.at(origin, stated.path));
    if (specifier.startsWith("node:")) return [externalPackage(specifier)];

    const sets = this.configs.aliasSetsFor(origin.folder);
    const { paths, found } = this.#byTsconfig(origin, specifier);
    const bundled = this.#configured.resolve(
      origin,
      specifier,
      sets.filter(({ isFallback }) => !isFallback),
    );
    // Where the compiler and the bundler disagree, a rule has to hold for both.
    const local = [...found, ...bundled.filter(({ kind }) => kind === "local")];
    const alsoPackage = found[0]?.target.endsWith(".d.ts") && this.#isKnownPackage(origin, specifier);
    // A file of declarations only describes the package.
    if (local.length > 0)
      return [
        ...this.#asAlias(origin, specifier, local),
        ...(alsoPackage ? this.#packages.resolve(origin, specifier) : []),
      ];

    const mapped = specifier.startsWith("#") ? this.#packages.subpathImport(origin, specifier) : [];
    if (mapped.length > 0) return mapped;
    const installed = paths.map(installedAt).find(Boolean);
    if (installed) return this.#asAlias(origin, specifier, this.#packages.resolve(origin, installed));
    const entry = matchEntry(this.#importMaps(origin.folder), specifier);
    if (entry) {
      const target = entry.value.split("*").join(entry.star);
      return hasScheme(target)
        ? this.#packages.resolve(origin, target)
        : this.#asAlias(origin, specifier, this.#configured.at(origin, target));
    }
    const renamed = bundled.filter(({ kind }) => kind === "package");
    if (this.#isKnownPackage(origin, specifier)) {
      // A bundler for the browser finds `constants` in its own folders, and not in Node.js.
      const inRoot = isBuiltin(specifier) ? this.#configured.inRoots(origin, specifier, sets) : [];
      const own = [...inRoot, ...this.#packages.resolve(origin, specifier)];
      const isOutside = own.every(({ kind }) => kind === "package") && !isBuiltin(specifier);
      return [
        ...own.map((one) => ({ ...one, packages: [...one.packages, ...renamed.flatMap(({ packages }) => packages)] })),
        ...(isOutside ? this.#undeclared.besideDependency(origin, specifier, sets, bundled) : []),
      ];
    }
    return this.#byFallbacks(origin, specifier, sets, bundled, paths);
  }

  #byFallbacks(
    origin: Origin,
    specifier: string,
    sets: AliasSet[],
    bundled: Resolution[],
    paths: string[],
  ): Resolution[] {
    const fallback = this.#configured.resolve(
      origin,
      specifier,
      sets.filter(({ isFallback }) => isFallback),
    );
    const inRoot = this.#configured.inRoots(origin, specifier, sets);
    const local = inRoot.length > 0 ? inRoot : fallback.filter(({ kind }) => kind === "local");
    if (bundled.length === 0 && local.length > 0) return this.#asAlias(origin, specifier, local);
    const isVirtual =
      hasScheme(specifier) || VIRTUAL.test(specifier) || sets.some(({ virtual }) => virtual?.test(specifier));
    if (isVirtual && bundled.length === 0 && paths.length === 0) return this.#packages.resolve(origin, specifier);
    // An alias may stand in for an installed package on some platforms.
    const aliased = bundled.length > 0 ? bundled : paths.length > 0 ? [this.#locator.missing(paths)] : fallback;
    if (aliased.length === 0) {
      // Some of webpack's loaders mark a package with a tilde.
      const isMarked =
        /^~[@\w]/.test(specifier) && this.workspace.declared(origin.folder, splitSpecifier(specifier.slice(1)).name);
      return isMarked
        ? this.#packages.resolve(origin, specifier.slice(1))
        : this.#undeclared.resolve(origin, specifier, sets);
    }
    const isPackage =
      aliased.every(({ kind }) => kind === "unresolved") && this.#undeclared.isInstalled(origin, specifier);
    return isPackage ? [externalPackage(specifier)] : this.#asAlias(origin, specifier, aliased);
  }

  /** The file that `paths` or `baseUrl` lead to, and the paths that they certainly mean even if no file is there. */
  #byTsconfig(origin: Origin, specifier: string): { paths: string[]; found: Resolution[] } {
    const { paths = {}, baseUrl } = origin.config ?? {};
    const alias = matchEntry(paths, specifier);
    const aliased = alias?.value.map((target) => target.split("*").join(alias.star)) ?? [];
    const all = baseUrl === undefined ? aliased : [...aliased, joinPath(baseUrl, specifier)];
    const found = this.#locator.first(origin, all);
    if (found) return { paths: [], found: [found] };
    if (alias && alias.key !== "*") return { paths: aliased, found: [] };
    // A catch-all means a path only where the name starts with a folder.
    const below = specifier.length - splitSpecifier(specifier).name.length;
    const startsWithFolder = (path: string) =>
      /^\w/.test(specifier) && this.project.isFolder(path.slice(0, path.length - below));
    return { paths: all.filter(startsWithFolder), found: [] };
  }

  /** An alias is a package's name only if there is such a package. */
  #asAlias(origin: Origin, specifier: string, found: readonly Resolution[]): Resolution[] {
    const names = this.#isKnownPackage(origin, specifier) && !isBuiltin(specifier) ? [specifier] : [];
    return found.map((one) => ({ ...one, packages: [...new Set([...names, ...one.packages])], aliasName: specifier }));
  }

  #isKnownPackage({ folder }: Origin, specifier: string): boolean {
    const { name } = splitSpecifier(specifier);
    const types = `@types/${name.replace(/^@(.*)\//, "$1__")}`;
    // No registry has a package called "@/web" or "$db", whatever a manifest lists.
    const isDeclared =
      !/^(@\/|[~$#])/.test(name) && [name, types].some((other) => this.workspace.declared(folder, other));
    return isDeclared || isBuiltin(specifier) || this.workspace.find(folder, name) !== undefined;
  }

  readonly #importMaps = memo((folder: string) => aliasesAbove(this.project, folder));
}
