import { isBuiltin } from "node:module";
import { posix } from "node:path";
import { memo } from "../../../../util/memo.js";
import { externalPackage, type Resolution, uncertain } from "../../edge.js";
import { stringOf, stringsOf, tableOf } from "../../manifest-values.js";
import { isInside, joinPath } from "../../paths.js";
import type { SourceTree } from "../../source-tree.js";
import type { Configs } from "../configs/configs.js";
import { itemsOf, placeOf, textsOf, type Value } from "../configs/values.js";
import { RELATIVE } from "./files.js";
import type { Locator, Origin } from "./locate.js";
import type { Tsconfigs } from "./tsconfig.js";
import { exportedAs, mappedTo, splitSpecifier, type Workspace } from "./workspace.js";

const BUILD_FOLDER = /^(dist|build|lib|out|esm|cjs|es|types|package)(\/(esm|cjs|es|es\d+|mjs|dts|types|src|lib))*\//;
const SOURCE_FOLDERS = ["src", ".", "lib", "source", "src/lib", "addon", "app"];
const CODE_EXTENSION = /(\.d)?\.[cm]?[jt]sx?$/;

/** Resolves the name of a package: to itself if it is installed, and to its source if it is in the repository. */
export class Packages {
  constructor(
    private readonly project: SourceTree,
    private readonly workspace: Workspace,
    private readonly tsconfigs: Tsconfigs,
    private readonly configs: Configs,
    private readonly locator: Locator,
  ) {}

  resolve(origin: Origin, written: string): Resolution[] {
    if (isBuiltin(written)) return [externalPackage(written.replace(/^(node:)?/, "node:"))];
    const specifier = withoutRegistry(written);
    const { name, subpath } = splitSpecifier(specifier);
    const root = this.workspace.find(origin.folder, name);
    if (root === undefined) {
      const range = this.workspace.declared(origin.folder, name)?.range ?? "";
      if (range.startsWith("workspace:")) return [uncertain(specifier, { cause: "alias", subject: name })];
      const renamed = range.startsWith("npm:") ? [withoutRegistry(range) + subpath.slice(1)] : [];
      return [externalPackage(specifier, [specifier, ...renamed])];
    }
    const { exports, source, svelte, module, main, types, browser } = this.workspace.manifest(root);
    const fields = [source, svelte, module, main, types, stringOf(browser)];
    const declared = exports || subpath !== "." ? exportedAs(exports, subpath) : stringsOf(fields);
    const entry = subpath === "." ? "index" : joinPath(subpath);
    const found = this.#entries(origin, root, declared.length > 0 ? declared : [entry], specifier, entry);
    return found.map((resolution) => ({ ...resolution, packages: [specifier] }));
  }

  /** A `#name` from the `imports` of the nearest package.json. */
  subpathImport(origin: Origin, specifier: string): Resolution[] {
    const [root] = this.workspace.around(origin.folder);
    if (root === undefined) return [];
    const targets = mappedTo(tableOf(this.workspace.manifest(root).imports), specifier);
    const files = targets.filter((target) => RELATIVE.test(target));
    const names = targets.filter((target) => !RELATIVE.test(target));
    return [...this.#entries(origin, root, files, specifier), ...names.flatMap((name) => this.resolve(origin, name))];
  }

  /**
   * The files that a package's manifest points to. Those are often built, and then their source is meant. A bundle's
   * name says nothing of its source, which is then looked for by the name of the `entry`.
   */
  #entries(origin: Origin, root: string, written: string[], specifier: string, entry?: string): Resolution[] {
    const targets = written.map((target) => joinPath(target));
    const found = targets.flatMap((target) => {
      const file = this.locator.first(origin, [joinPath(root, target)]);
      if (file && !BUILD_FOLDER.test(target)) return [file];
      const source = this.locator.first(origin, this.#sourcesOf(root, target, entry));
      // Where the build is committed, a rule may name either.
      return file && source
        ? { ...file, files: [...new Set([...file.files, ...source.files])] }
        : (file ?? source ?? []);
    });
    if (found.length > 0 || targets.length === 0) return found;
    const bundled = entry === undefined ? undefined : this.locator.first(origin, this.#sourcesOf(root, entry, entry));
    if (bundled) return [bundled];
    const missing = this.locator.missing(targets.map((target) => joinPath(root, target)));
    // What is missing from the source folder is generated or misspelt. Anything else is built from some file of the package.
    const isBuilt =
      targets.some((target) => !target.startsWith("src/")) &&
      (entry !== undefined || targets.some((target) => BUILD_FOLDER.test(target)));
    const source = ["src", "."].map((folder) => joinPath(root, folder)).find((folder) => this.project.isFolder(folder));
    const hasCode =
      source !== undefined &&
      this.project.snapshot.pathsAt(source).some((path) => /\.([cm]?[jt]sx?|vue|svelte)$/.test(path));
    if (!isBuilt || !hasCode) return [missing];
    return [missing, uncertain(specifier, { cause: "alias", subject: specifier, within: [source] }, [])];
  }

  /** Where the source of a built file may be: first by the package's settings, then by convention. */
  #sourcesOf(root: string, target: string, entry: string | undefined): string[] {
    const stem = target.replace(CODE_EXTENSION, "");
    const inner = stem.replace(BUILD_FOLDER, "");
    const built = joinPath(root, stem);
    const { folders, entries, library } = this.#buildOf(root);
    const [only, ...others] = new Set(entries.map(({ path }) => path));
    return [
      ...folders
        .filter(({ out }) => isInside(out, built))
        .map(({ out, source }) => joinPath(source, built.slice(out.length))),
      ...entries
        .filter(({ name }) => name === inner && (name !== "index" || entry === "index"))
        .map(({ path }) => path),
      ...(entry === "index" && library.length === 1 ? library : []),
      ...SOURCE_FOLDERS.map((folder) => joinPath(root, folder, inner)),
      // Any other entry may be that of a demo.
      ...(entry === "index" && only && others.length === 0 ? [only] : []),
    ];
  }

  /** How a package is built: which folders are compiled into which, and the entries of its bundles. */
  readonly #buildOf = memo((root: string) => {
    const folders = this.tsconfigs
      .building(root)
      .flatMap(({ outDirs, rootDir = joinPath(root, "src") }) => outDirs.map((out) => ({ out, source: rootDir })));
    const configs = this.configs.of(root);
    const script = stringsOf(Object.values(tableOf(this.workspace.manifest(root).scripts))).join(";");
    const options = /\bsvelte-package\b([^;&|]*)/.exec(script)?.[1];
    if (options !== undefined) {
      const option = (names: string) => new RegExp(`\\s(?:${names})[ =]+(\\S+)`).exec(options)?.[1];
      const [lib = "src/lib"] = configs.flatMap((config) => config.settings(/\.files\.lib$/)).flatMap(textsOf);
      folders.unshift({
        out: joinPath(root, option("-o|--output") ?? "dist"),
        source: placeOf(option("-i|--input") ?? lib, root) ?? root,
      });
    }
    const entries = configs
      .flatMap((config) =>
        config.settings(
          /^(\.\w+\(\))*\.(entry|entries|entryPoints|input|build\.lib\.entry|build\.rollupOptions\.input)$/,
        ),
      )
      .flatMap(itemsOf)
      .flatMap((item): [string | undefined, Value][] => (item instanceof Map ? [...item] : [[undefined, item]]))
      .flatMap(([key, value]) => textsOf(value).map((written) => ({ key, path: placeOf(written, root) ?? root })))
      .map(({ key, path }) => ({
        name: key ?? posix.relative(joinPath("/", root, "src"), `/${path}`).replace(CODE_EXTENSION, ""),
        path,
      }))
      .filter(({ path }) => !path.endsWith(".html"));
    const library = configs
      .flatMap((config) => config.settings(/\.build\.lib\.entry$/))
      .flatMap(textsOf)
      .flatMap((written) => placeOf(written, root) ?? []);
    return { folders, entries, library };
  });
}

/** "npm:express@4/lib" is express/lib, and so is "https://esm.sh/express@4/lib". */
function withoutRegistry(specifier: string): string {
  return specifier.replace(
    /^(?:(?:npm|jsr):\/?|https:\/\/(?:esm\.sh|unpkg\.com|cdn\.jsdelivr\.net\/npm)\/)(@?[^@]+)(?:@[^/]*)?/,
    "$1",
  );
}
