import { posix } from "node:path";
import { matchGlobs } from "../../../../core/scope/globs.js";
import { memo } from "../../../../util/memo.js";
import { stringOf, stringsOf, type Table, tableOf, tablesOf } from "../../manifest-values.js";
import { folderOf, joinPath } from "../../paths.js";
import { ProjectConfigError, type SourceTree } from "../../source-tree.js";
import { readJson } from "../json.js";
import { exportedAs, splitSpecifier, type Workspace } from "./workspace.js";

/** A tsconfig.json with all that it extends. Paths are from the repository root. */
export interface Tsconfig {
  home: string;
  baseUrl?: string;
  paths: Record<string, string[]>;
  rootDirs: string[];
  rootDir?: string;
  outDirs: string[];
  references: string[];
  includes(file: string): boolean;
  /** Files that it extends and that are not in the repository, as generated ones are not. */
  missing: string[];
}

/** Each setting with the folder of the file that gave it, to which it is relative. */
type Settings = Map<string, { value: unknown; folder: string }>;

const NAMES = ["tsconfig.json", "jsconfig.json", "tsconfig.base.json", "tsconfig.app.json"];

const hasAliases = ({ paths, baseUrl }: Tsconfig) => baseUrl !== undefined || Object.keys(paths).length > 0;

export class Tsconfigs {
  constructor(
    private readonly project: SourceTree,
    private readonly workspace: Workspace,
  ) {}

  readonly nearest = memo((folder: string) => {
    const [path] = this.project.above(folder, ...NAMES);
    return path === undefined ? undefined : this.#load(path);
  });

  /** The nearest config, or the one among those that it refers to that has this file and its aliases. */
  governing(file: string): Tsconfig | undefined {
    const nearest = this.nearest(folderOf(file));
    if (!nearest || nearest.references.length === 0 || (hasAliases(nearest) && nearest.includes(file))) return nearest;
    const related = this.#withReferences(nearest);
    const including = related.filter((config) => config.includes(file));
    // A config may list only its entry point, and then has whatever that imports.
    const beside = related.filter(({ home }) => home === nearest.home);
    return including.find(hasAliases) ?? including[0] ?? beside.find(hasAliases) ?? nearest;
  }

  /** The configs that may say where a package's built files go. */
  building(root: string): Tsconfig[] {
    const others = this.project
      .filesIn(root)
      .filter((path) => /\/tsconfig[.-](build|lib|esm|cjs|prod)[\w.-]*\.json$/.test(`/${path}`));
    const nearest = this.nearest(root);
    return [...others.map(this.#load), ...(nearest ? this.#withReferences(nearest) : [])];
  }

  readonly #withReferences = memo((config: Tsconfig) => {
    const related = new Set([config]);
    for (const { references } of related) for (const path of references) related.add(this.#load(path));
    return [...related];
  });

  readonly #load = memo((path: string): Tsconfig => {
    const home = folderOf(path);
    const missing: string[] = [];
    const settings = this.#settingsOf([path], missing);
    const place = (written: string, folder: string) =>
      joinPath(
        /^\$\{configDir\}/.test(written) ? home : folder,
        written.replace(/^\$\{configDir\}/, ".").replaceAll("\\", "/"),
      );
    const places = (key: string) => {
      const { value, folder = home } = settings.get(key) ?? {};
      return stringsOf(value).map((written) => place(written, folder));
    };
    const [baseUrl] = places("baseUrl");
    const { value: aliases, folder: aliasHome = home } = settings.get("paths") ?? {};
    const paths = Object.entries(tableOf(aliases)).map(([key, targets]) => [
      key,
      stringsOf(targets).map((target) => place(target, baseUrl ?? aliasHome)),
    ]);
    const listed =
      settings.has("files") || settings.has("include") ? [...places("files"), ...places("include")] : [home];
    return {
      home,
      baseUrl,
      paths: Object.fromEntries(paths),
      rootDirs: places("rootDirs"),
      rootDir: places("rootDir")[0],
      outDirs: [...places("outDir"), ...places("declarationDir")],
      references: tablesOf(readJson(this.project, path).references).flatMap(
        (reference) => this.#configAt(joinPath(home, stringOf(reference.path) ?? ".")) ?? [],
      ),
      includes: matchGlobs([...listed, ...places("exclude").map((glob) => `!${glob}`)]),
      missing,
    };
  });

  #settingsOf([path = "", ...extenders]: string[], missing: string[]): Settings {
    if (extenders.includes(path)) throw new ProjectConfigError(`${path} extends itself`);
    const folder = folderOf(path);
    const json = readJson(this.project, path);
    const inherited = stringsOf(json.extends).flatMap((written) => {
      const base = this.#findBase(folder, written);
      if (base === undefined && written.startsWith(".") && !written.includes("node_modules/")) {
        missing.push(joinPath(folder, written));
      }
      return base === undefined ? [] : [...this.#settingsOf([base, path, ...extenders], missing)];
    });
    const { files, include, exclude } = json;
    const own: Table = { files, include, exclude, ...tableOf(json.compilerOptions) };
    const given = Object.entries(own).filter(([, value]) => value !== undefined);
    return new Map([...inherited, ...given.map(([key, value]) => [key, { value, folder }] as const)]);
  }

  #findBase(folder: string, written: string): string | undefined {
    if (written.startsWith(".")) return this.#configAt(joinPath(folder, written.replaceAll("\\", "/")));
    const { name, subpath } = splitSpecifier(written);
    const root = this.workspace.find(folder, name);
    if (root === undefined) return undefined;
    const { exports, tsconfig } = this.workspace.manifest(root);
    return [...exportedAs(exports, subpath), ...stringsOf(subpath === "." && tsconfig), subpath]
      .map((target) => this.#configAt(joinPath(root, target)))
      .find(Boolean);
  }

  #configAt(path: string): string | undefined {
    return [path, `${path}.json`, posix.join(path, "tsconfig.json")].find((other) => this.project.isFile(other));
  }
}
