import { isBuiltin } from "node:module";
import { posix } from "node:path";
import { uniqueBy } from "../../../util/collections.js";
import { memo } from "../../../util/memo.js";
import { externalPackage, localFile, type Resolution, unresolved } from "../edge.js";
import { folderOf, isInside, joinPath } from "../paths.js";
import type { SourceTree } from "../source-tree.js";
import { stringsOf, tableOf } from "../table.js";
import { aliasesAbove, hasScheme } from "./aliases.js";
import { candidatesFor, findFile, matchEntry } from "./files.js";
import { type Tsconfig, Tsconfigs } from "./tsconfig.js";
import { exportedAs, mappedTo, splitSpecifier, Workspace } from "./workspace.js";

/** All that resolving needs to know of the importing file. */
export interface Origin {
  folder: string;
  config: Tsconfig | undefined;
  isTypescript: boolean;
}

const RELATIVE = /^\.\.?(\/|$)/;
const PLATFORMS = ["ios", "android", "native", "web"];
const BUILD_FOLDER = /^(dist|build|lib|out|esm|cjs|es|types)(\/(esm|cjs|es|es\d+|mjs|dts|types|src|lib))*\//;
/** No package has such a name, so a bundler's alias is at work. By custom it means the package's folder or its src/. */
const CONVENTIONAL_ALIAS = /^(?:(?:@|~|@@|~~|#)?\/|[~#$](?!app\/|env\/)|@(?!.*\/))/;

/** Resolves as TypeScript, Node.js and bundlers do, but over a snapshot. */
export class Resolver {
  readonly configs: Tsconfigs;
  readonly #workspace: Workspace;

  constructor(private readonly project: SourceTree) {
    this.#workspace = new Workspace(project);
    this.configs = new Tsconfigs(project, this.#workspace);
  }

  resolve(origin: Origin, written: string): Resolution[] {
    // Bundlers take loaders before a name and a query after it.
    const specifier = written.replace(/^.*!|\?.*$/g, "").replaceAll("\\", "/");
    const installed = /(?:^|\/)node_modules\/(?!.*\/node_modules\/)(.+)/.exec(specifier)?.[1];
    if (installed) return this.#package(origin, installed);
    const found = RELATIVE.test(specifier) ? [this.#relative(origin, specifier)] : this.#bare(origin, specifier);
    const variants = found.flatMap((resolution) => this.#forEachPlatform(resolution));
    return uniqueBy(variants, ({ target }) => target).map((resolution) => this.#withOwner(origin, resolution));
  }

  isKnownPackage({ folder }: Origin, specifier: string): boolean {
    const { name } = splitSpecifier(specifier);
    const isDeclared = [name, `@types/${name}`].some((other) => this.#workspace.declared(folder, other));
    if (isDeclared || isBuiltin(specifier) || matchEntry(this.#aliases(folder), specifier)) return true;
    return this.#workspace.find(folder, name) !== undefined;
  }

  readonly #aliases = memo((folder: string) => aliasesAbove(this.project, folder));

  /** In React Native, `./map` may be only `map.ios.tsx` and `map.android.tsx`. */
  #forEachPlatform(resolution: Resolution): Resolution[] {
    if (resolution.kind !== "unresolved") return [resolution];
    const { target, packages } = resolution;
    const files = [target, joinPath(target, "index")].flatMap((stem) =>
      PLATFORMS.flatMap((platform) => findFile(this.project, `${stem}.${platform}`) ?? []),
    );
    return files.length > 0 ? files.map((file) => localFile(file, packages)) : [resolution];
  }

  #relative(origin: Origin, specifier: string): Resolution {
    const path = joinPath(origin.folder, specifier);
    const roots = origin.config?.rootDirs ?? [];
    const merged = roots
      .filter((root) => isInside(root, path))
      .flatMap((root) => roots.map((other) => joinPath(other, posix.relative(`/${root}`, `/${path}`))));
    const isFolder = /(^|\/)\.{0,2}$/.test(specifier);
    return this.#first(origin, [isFolder ? `${path}/` : path, ...merged]) ?? this.#missing([path]);
  }

  #bare(origin: Origin, specifier: string): Resolution[] {
    if (specifier.startsWith("node:")) return [externalPackage(specifier)];
    const { paths = {}, baseUrl } = origin.config ?? {};
    const alias = matchEntry(paths, specifier);
    const aliased = alias?.value.map((target) => target.split("*").join(alias.star)) ?? [];
    // An alias is how some monorepos name their packages, but a catch-all names nothing.
    const names = alias && alias.key !== "*" ? [specifier] : [];
    const local = this.#first(origin, baseUrl === undefined ? aliased : [...aliased, joinPath(baseUrl, specifier)]);
    if (local) {
      // A file of declarations only describes the package.
      const isAlsoPackage = local.target.endsWith(".d.ts") && this.isKnownPackage(origin, specifier);
      return [{ ...local, packages: names }, ...(isAlsoPackage ? this.#package(origin, specifier) : [])];
    }
    if (specifier.startsWith("#")) {
      const mapped = this.#subpathImport(origin, specifier);
      if (mapped.length > 0) return mapped;
    }
    const installed = aliased.map((path) => /(?:^|\/)node_modules\/(.+)/.exec(path)?.[1]).find(Boolean);
    if (installed && installed !== specifier) return [externalPackage(specifier, [specifier, installed])];
    if (installed) return this.#package(origin, specifier);
    const other = matchEntry(this.#aliases(origin.folder), specifier);
    if (other) {
      const target = other.value.split("*").join(other.star);
      if (hasScheme(target)) return this.#package(origin, target);
      return [{ ...(this.#first(origin, [target]) ?? this.#missing([target])), packages: [specifier] }];
    }
    if (this.isKnownPackage(origin, specifier)) return this.#package(origin, specifier);
    const guesses = names.length > 0 ? aliased : this.#guess(origin, specifier, aliased);
    return guesses.length > 0 ? [this.#missing(guesses, [specifier])] : this.#package(origin, specifier);
  }

  /** The paths that a name may spell when no setting and no dependency accounts for it. */
  #guess(origin: Origin, specifier: string, aliased: string[]): string[] {
    const [home = "."] = this.#workspace.around(origin.folder);
    const bases = [...stringsOf(origin.config?.baseUrl), joinPath(home, "src"), home];
    const bare = specifier.replace(CONVENTIONAL_ALIAS, "");
    const paths = [...aliased, ...bases.map((base) => joinPath(base, bare.replace(/^@/, "")))];
    const existing = paths.filter((path) => findFile(this.project, path));
    if (bare !== specifier) return existing.length > 0 ? existing : paths;
    if (specifier.includes("/") && existing.length > 0) return existing;
    if (specifier.startsWith("@")) return [];
    // A lone name is a package, unless a setting makes folders importable by name.
    const below = specifier.length - splitSpecifier(specifier).name.length;
    const plausible = below > 0 ? paths : paths.slice(0, aliased.length + Number(origin.config?.baseUrl !== undefined));
    return plausible.filter((path) => this.project.isFolder(path.slice(0, path.length - below)));
  }

  #subpathImport(origin: Origin, specifier: string): Resolution[] {
    return this.#workspace
      .around(origin.folder)
      .slice(0, 1)
      .flatMap((root) => {
        const targets = mappedTo(tableOf(this.#workspace.manifest(root).imports), specifier);
        const packages = targets.filter((target) => !RELATIVE.test(target));
        const files = targets.filter((target) => RELATIVE.test(target));
        return [...this.#entries(origin, root, files), ...packages.flatMap((name) => this.#package(origin, name))];
      });
  }

  #package(origin: Origin, written: string): Resolution[] {
    if (isBuiltin(written)) return [externalPackage(written.replace(/^(node:)?/, "node:"))];
    const specifier = withoutRegistry(written);
    const { name, subpath } = splitSpecifier(specifier);
    const root = this.#workspace.find(origin.folder, name);
    if (root === undefined) {
      const range = this.#workspace.declared(origin.folder, name)?.range ?? "";
      const renamed = range.startsWith("npm:") ? [withoutRegistry(range) + subpath.slice(1)] : [];
      return [externalPackage(specifier, [specifier, ...renamed])];
    }
    const { exports, source, module, main, types } = this.#workspace.manifest(root);
    const declared =
      exports || subpath !== "." ? exportedAs(exports, subpath) : stringsOf([source, module, main, types]);
    const entry = subpath === "." ? "index" : subpath;
    const found = this.#entries(origin, root, declared.length > 0 ? declared : [entry], entry);
    return found.map((resolution) => ({ ...resolution, packages: [specifier] }));
  }

  /**
   * The files that a package's manifest points to. Those are often built, and then their source is meant. A bundle's
   * name says nothing of its source, which is then looked for by the name of the `entry`.
   */
  #entries(origin: Origin, root: string, targets: string[], entry?: string): Resolution[] {
    const places = targets.map((target) => [joinPath(root, target), ...this.#sourcesOf(root, joinPath(target))]);
    const found = places.flatMap((paths, index) => {
      const file = this.#first(origin, paths);
      const source = BUILD_FOLDER.test(joinPath(targets[index] ?? "")) && this.#first(origin, paths.slice(1));
      // Where the build is committed, a rule may name either.
      return file && source ? { ...file, files: [...new Set([...file.files, ...source.files])] } : (file ?? []);
    });
    if (found.length > 0 || targets.length === 0) return found;
    const bundled = entry === undefined ? undefined : this.#first(origin, this.#sourcesOf(root, joinPath(entry)));
    return [bundled ?? this.#missing(places.flat())];
  }

  #sourcesOf(root: string, target: string): string[] {
    const stem = target.replace(/(\.d)?\.[cm]?[jt]s$/, "");
    const built = joinPath(root, stem);
    const { outDirs = [], rootDir = joinPath(root, "src") } = this.configs.nearest(root) ?? {};
    const configured = outDirs.filter((out) => isInside(out, built)).map((out) => rootDir + built.slice(out.length));
    const inner = stem.replace(BUILD_FOLDER, "");
    return [...configured, ...["src", ".", "lib", "source"].map((folder) => joinPath(root, folder, inner))];
  }

  #first(origin: Origin, paths: readonly string[]): Resolution | undefined {
    for (const path of paths) {
      const file = this.#fileAt(origin, path);
      if (file === undefined) continue;
      const real = this.project.real(file);
      return real === file ? localFile(file) : { ...localFile(real), alias: file };
    }
    return undefined;
  }

  #fileAt({ isTypescript }: Origin, path: string): string | undefined {
    const file = findFile(this.project, path, isTypescript);
    if (file !== undefined && !file.startsWith(path.replace(/\/?$/, "/index."))) return file;
    const { module, main, types } = this.#workspace.manifest(joinPath(path));
    const entries = stringsOf([main, module, types]).map((entry) => findFile(this.project, joinPath(path, entry)));
    return entries.find(Boolean) ?? file;
  }

  #missing(paths: readonly string[], packages: string[] = []): Resolution {
    const candidates = paths.flatMap((path) => [...candidatesFor(path)]);
    const misspelt = candidates.flatMap((path) => this.project.inAnyCase(path));
    const likely = paths.flatMap((path) => {
      const named = [...candidatesFor(path)].filter(
        (file) => /\.[jt]sx?$/.test(file) && folderOf(file) === folderOf(path),
      );
      return [path, ...named, ...(posix.extname(path) === "" ? [joinPath(path, "index.ts")] : [])];
    });
    return unresolved(paths[0] ?? "", [...misspelt, ...likely], packages);
  }

  /** Reaching into another package by a path is a use of that package too. */
  #withOwner(origin: Origin, resolution: Resolution): Resolution {
    if (resolution.kind === "package") return resolution;
    const owner = this.#workspace.owner(folderOf(resolution.target));
    if (owner === undefined || isInside(owner, origin.folder)) return resolution;
    const name = `${this.#workspace.nameOf(owner)}${resolution.target.slice(owner.length)}`;
    return { ...resolution, packages: [...resolution.packages, name] };
  }
}

/** "npm:express@4/lib" is express/lib, and so is "https://esm.sh/express@4/lib". */
function withoutRegistry(specifier: string): string {
  return specifier.replace(
    /^(?:(?:npm|jsr):\/?|https:\/\/(?:esm\.sh|unpkg\.com|cdn\.jsdelivr\.net\/npm)\/)(@?[^@]+)(?:@[^/]*)?/,
    "$1",
  );
}
