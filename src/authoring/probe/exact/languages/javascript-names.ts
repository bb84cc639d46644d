// Learns the aliases and workspace names of a project by comparing its imports with its file names.
import { isBuiltin } from "node:module";
import { posix } from "node:path";
import type { Edge } from "../../../../check/imports/edge.js";
import { stringOf, tableOf } from "../../../../check/imports/manifest-values.js";
import { folderOf, isInside, joinPath } from "../../../../check/imports/paths.js";
import type { SourceTree } from "../../../../check/imports/source-tree.js";
import { groupBy, uniqueBy } from "../../../../util/collections.js";
import { tryJson } from "../../../../util/json.js";
import { memo } from "../../../../util/memo.js";

export const SCRIPT = /(\.d)?\.[cm]?[jt]sx?$/;
const DEPENDENCIES = ["dependencies", "devDependencies", "peerDependencies", "optionalDependencies"];

interface Name {
  style: string;
  specifier: string;
}

interface Alias {
  prefix: string;
  /** A folder, or a file without its extension. */
  path: string;
  /** What its imports of scripts end in. */
  ending: string;
}

const stemOf = (path: string) => path.replace(SCRIPT, "").replace(/\/index$/, "");
const isCertain = ({ kind, doubt }: Edge) => kind === "local" && !doubt;
const packageOf = (specifier: string) => /^(@[^/]+\/)?[^/]*/.exec(specifier)?.[0] ?? "";

export class ProjectNames {
  readonly #tree: SourceTree;
  readonly #stems: Map<string, string[]>;
  /** The folders of the workspace's packages, by name. */
  readonly #members = new Map<string, string>();
  /** The imports that are not relative, and are of no declared package. */
  readonly #named: Edge[];
  /** Their specifiers, by the same without an extension. */
  readonly #byStem: Map<string, string>;
  /** Whether the project declares packages at all, so that a name which it does not declare is probably an alias. */
  readonly #declaresPackages: boolean;
  readonly #byTarget: Map<string | undefined, Edge[]>;

  constructor(tree: SourceTree, imports: readonly Edge[]) {
    this.#tree = tree;
    this.#stems = groupBy(new Set(tree.snapshot.paths.map(stemOf)), (stem) => posix.basename(stem));
    const declared = new Set<string>();
    for (const path of tree.named("package.json")) {
      const manifest = tableOf(tryJson(tree.snapshot.text(path) ?? ""));
      const name = stringOf(manifest.name);
      if (name) this.#members.set(name, folderOf(path));
      for (const key of DEPENDENCIES) for (const one of Object.keys(tableOf(manifest, key))) declared.add(one);
    }
    const isOutside = (name: string) => declared.has(name) && !this.#members.has(name);
    this.#named = imports.filter(
      ({ specifier }) => !/^[./]|[*?:]/.test(specifier) && !isBuiltin(specifier) && !isOutside(packageOf(specifier)),
    );
    this.#byStem = new Map(this.#named.map(({ specifier }) => [stemOf(specifier), specifier]));
    this.#declaresPackages = declared.size > 0;
    this.#byTarget = groupBy(this.#named, (edge) => (isCertain(edge) ? edge.target : undefined));
  }

  /** The names other than a relative path by which one file could import another. */
  of(host: string, target: string): Name[] {
    const home = this.#homeOf(host);
    const stem = stemOf(target);
    const aliased = this.#aliasesIn(home).flatMap(({ prefix, path, ending }) => {
      if (stem !== path && !isInside(path, stem)) return [];
      const file = ending && SCRIPT.test(target) && stem !== path ? target.replace(SCRIPT, ending) : stem;
      const specifier = posix.join(prefix, posix.relative(`/${path}`, `/${file}`));
      return /^\W$/.test(specifier) ? [] : [{ style: `the alias ${prefix}`, specifier }];
    });
    const copied = (this.#byTarget.get(target) ?? []).flatMap(({ from, specifier }) => {
      if (this.#members.has(packageOf(specifier))) return [{ style: "its workspace name", specifier }];
      return this.#homeOf(from) === home ? [{ style: `the alias ${specifier.split("/")[0]}`, specifier }] : [];
    });
    const entries = [...this.#members].flatMap(([name, folder]) => {
      if (folder === home || folder === ".") return [];
      const subpaths = [folder, joinPath(folder, "src")]
        .filter((root) => isInside(root, stem))
        .map((root) => stem.slice(root.length));
      // Which subpaths a package offers is known only from those that are in use.
      const specifier = subpaths.includes("")
        ? name
        : subpaths.map((path) => this.#byStem.get(name + path)).find(Boolean);
      return specifier ? [{ style: "its workspace name", specifier }] : [];
    });
    return uniqueBy([...aliased, ...copied, ...entries], ({ style }) => style);
  }

  /** An alias means different things in different packages. */
  readonly #homeOf = memo((path: string) => folderOf(this.#tree.above(folderOf(path), "package.json")[0] ?? "."));

  readonly #aliasesIn = memo((home: string): Alias[] => {
    const own = this.#named.filter(
      ({ from, specifier }) => this.#homeOf(from) === home && !this.#members.has(packageOf(specifier)),
    );
    const distinct = uniqueBy(own, ({ specifier }) => specifier);
    return [...groupBy(distinct, ({ specifier }) => specifier.split("/")[0] ?? "")].flatMap(([prefix, imports]) => {
      const votes = groupBy(
        imports.flatMap((edge) => this.#pathsFor(prefix, edge)),
        (path) => path,
      );
      const word = prefix.replace(/^\W+/, "").toLowerCase();
      const isNamesake = (path: string) => posix.basename(path).toLowerCase() === word;
      const [best, next] = [...votes]
        .map(([path, { length }]) => ({
          path,
          length,
          score: 4 * length + 2 * +isInside(home, path) + +isNamesake(path),
        }))
        .sort((a, b) => b.score - a.score);
      if (!best || best.score === next?.score || best.length * 2 < imports.length) return [];
      // A name that could be an undeclared package's needs more evidence than one file of the same name.
      const looksLikePackage = /^@?\w/.test(prefix) && !imports.some(isCertain);
      const signs = [best.length > 1, isNamesake(best.path), this.#declaresPackages].filter(Boolean).length;
      if (looksLikePackage && signs < (prefix.startsWith("@") ? 1 : 2)) return [];
      const ending = imports.map(({ specifier }) => SCRIPT.exec(specifier)?.[0]).find(Boolean) ?? "";
      return [{ prefix, path: best.path, ending }];
    });
  });

  /** What the prefix would have to stand for, for this import to name a file. */
  #pathsFor(prefix: string, edge: Edge): string[] {
    const rest = stemOf(edge.specifier).slice(prefix.length);
    const stems = this.#stems.get(posix.basename(rest || prefix.replace(/^\W+/, ""))) ?? [];
    // Where a setting leads the import to one file, others of the same name are not what the author meant.
    return stems
      .filter((stem) => `/${stem}`.endsWith(rest) && (!isCertain(edge) || stemOf(edge.target) === stem))
      .map((stem) => stem.slice(0, Math.max(0, stem.length - rest.length)) || ".");
  }
}
