import { type Resolution, uncertain } from "../../edge.js";
import { joinPath } from "../../paths.js";
import type { SourceTree } from "../../source-tree.js";
import type { AliasSet } from "../configs/aliases.js";
import type { Configs } from "../configs/configs.js";
import { placeOf, ROOT } from "../configs/values.js";
import { installedAt } from "./files.js";
import type { Locator, Origin } from "./locate.js";
import type { Packages } from "./packages.js";

/** Applies the aliases of bundlers, frameworks and test runners. */
export class ConfiguredAliases {
  constructor(
    private readonly project: SourceTree,
    private readonly configs: Configs,
    private readonly locator: Locator,
    private readonly packages: Packages,
  ) {}

  /** What the configs of the nearest folder that has a matching alias make of a name. */
  resolve(origin: Origin, specifier: string, sets: readonly AliasSet[]): Resolution[] {
    const results = sets.flatMap((set) => {
      const matches = set.aliases.flatMap(({ key, rewrite }) =>
        (rewrite(specifier) ?? []).map((target) => ({ key, target })),
      );
      const resolved = matches.map(({ key, target }) => ({ key, found: this.#target(origin, specifier, set, target) }));
      const best = resolved.find(({ found }) => found.some(({ kind }) => kind === "local")) ?? resolved[0];
      const chosen = set.virtual
        ? resolved.filter((one) => one === best)
        : resolved.filter(({ key }) => key === best?.key);
      return best ? [{ home: set.home, found: chosen.flatMap(({ found }) => found) }] : [];
    });
    const nearest = results.find(({ found }) => found.some(({ kind }) => kind === "local")) ?? results[0];
    return results.filter(({ home }) => home === nearest?.home).flatMap(({ found }) => found);
  }

  #target(origin: Origin, specifier: string, { home, source }: AliasSet, target: string | null): Resolution[] {
    const path = target === null ? undefined : placeOf(target, home);
    if (target === null || path === undefined) return [uncertain(specifier, { cause: "config", subject: source }, [])];
    const [first = ""] = target.split("/");
    const isPath = /^[./]/.test(target) || target.startsWith(ROOT) || this.project.isFolder(joinPath(home, first));
    if (isPath || this.locator.first(origin, [path])) return this.at(origin, path);
    // The target may be written with another alias, as `~/lib` is.
    const [alias] = /^[~@]{1,2}\//.test(target)
      ? this.resolve(
          origin,
          target,
          this.configs.aliasSetsFor(home).filter(({ virtual }) => virtual),
        )
      : [];
    if (alias) return [alias];
    return /^@?\w/.test(target)
      ? this.packages.resolve(origin, target)
      : [uncertain(specifier, { cause: "config", subject: source }, [])];
  }

  /** What is at a path that an alias gives. */
  at(origin: Origin, path: string): Resolution[] {
    const installed = installedAt(path);
    if (installed) return this.packages.resolve(origin, installed);
    return [this.locator.first(origin, [path]) ?? this.locator.missing([path])];
  }

  /** The file of this name in the folders that a config makes importable. */
  inRoots(origin: Origin, specifier: string, sets: readonly AliasSet[]): Resolution[] {
    const roots = sets.flatMap(({ roots = [], home }) => roots.flatMap((root) => placeOf(root, home) ?? []));
    const found = this.locator.first(
      origin,
      roots.map((root) => joinPath(root, specifier)),
    );
    return found ? [found] : [];
  }
}
