import { groupBy } from "../../../util/collections.js";
import { memo } from "../../../util/memo.js";
import { isWithin } from "../edge.js";
import { folderOf } from "../paths.js";
import type { Cargo, Crate } from "./cargo.js";
import type { RustPath } from "./file.js";
import { crateRootOf, type Module, type ModuleTree } from "./modules.js";

/** Where a path leads. */
export interface PathTarget {
  /** The last module on the way. None in a crate outside the repository. */
  module?: Module;
  /** The steps beyond that module: an item and its members. */
  rest: string[];
  /** In another crate: the whole path, once for each of that crate's names. */
  packages: string[];
  /** The first of `rest` is written as a module would be, and there is no sign of one. */
  isMissing?: boolean;
  /** Where the `use` led that brought in the path's first name. */
  through?: PathTarget;
  /** The modules that the path names on its way, and leaves by a re-export. */
  facades?: Module[];
}

const PRIMITIVE = /^([iu](8|16|32|64|128|size)|f(16|32|64|128)|bool|char|str|clippy|rustfmt|diagnostic)$/;

const inModule = (module: Module): PathTarget => ({ module, rest: [], packages: [] });
const isModule = ({ module, rest }: PathTarget) => module !== undefined && rest.length === 0;
const isOutsideCrate = ({ module, packages }: PathTarget) =>
  module === undefined && packages.length > 0 && !packages[0]?.includes("::");
/** Types, traits and variants are capitalised by a convention that the compiler warns about. */
export const mayBeModule = (name: string) => /^[\p{Ll}_]/u.test(name);

/**
 * Follows paths as far as modules go. A re-exported item counts as that of the module that re-exports it, so that a
 * rule can ask for a facade; a re-exported module or crate is still that module or crate.
 */
export class PathResolver {
  /** The `use` paths being followed. Globs may well import each other. */
  readonly #underWay = new Set<RustPath>();

  constructor(
    private readonly cargo: Cargo,
    private readonly tree: ModuleTree,
  ) {}

  follow(module: Module, path: RustPath): PathTarget[] {
    const known = this.#followed(module);
    if (this.#underWay.has(path)) return [];
    let places = known.get(path);
    if (places) return places;
    this.#underWay.add(path);
    try {
      const { start, steps } = this.#start(module, path);
      places = steps.reduce((from, name) => from.flatMap((place) => this.#step(place, name, path)), start);
    } finally {
      this.#underWay.delete(path);
    }
    // Of the modules that `#[cfg]` chooses among, not every one has every child.
    if (places.some(({ isMissing }) => !isMissing)) places = places.filter(({ isMissing }) => !isMissing);
    known.set(path, places);
    return places;
  }

  readonly #followed = memo((_: Module) => new Map<RustPath, PathTarget[]>());

  /** Where the first name of a path leads, and the steps that remain. */
  #start(module: Module, path: RustPath): { start: PathTarget[]; steps: string[] } {
    const aliased = this.cargo.aliased(path.specifier.replace(/^::/, ""));
    if (aliased) return { start: [this.#inCrate(aliased.crate)], steps: aliased.rest };
    const [first = "", ...steps] = path.specifier.split("::");
    const found = first === "" ? this.#crate(module, steps.shift() ?? "", []) : this.#first(module, first, path);
    // The facades behind an imported name count at its `use`.
    return { start: found.map((place) => ({ ...place, facades: undefined })), steps };
  }

  #first(module: Module, name: string, path: RustPath): PathTarget[] {
    if (name === "crate") return [inModule(crateRootOf(module))];
    if (name === "self" || name === "super") return this.#step(inModule(module), name, path);
    const isVisible = (use: RustPath) => use !== path && (!use.block || isWithin([use.block], path.offset));
    const isDependency = this.#dependencies(module).has(name);
    // `use anyhow::anyhow` brings in a macro, and leaves the crate's name as it was.
    const imported = this.#imported(module, name, path, isVisible)
      .filter((place) => !isDependency || isModule(place) || this.#isRenaming(place, name))
      .map((place) => ({ ...place, through: place }));
    const declared = this.#declared(module, name, path);
    if (declared.length > 0) return [...declared, ...imported.filter(isModule)];
    if (imported.length > 0) return imported;
    if (!isDependency && (!mayBeModule(name) || PRIMITIVE.test(name))) return [];
    const globs = [...this.#imported(module, "*", path, isVisible), ...(module.host ? [inModule(module.host)] : [])];
    const seen = new Set([module]);
    const globbed = globs.flatMap((glob) =>
      isModule(glob) && glob.module ? this.#member(glob.module, name, path, seen) : [],
    );
    const usable = globbed.filter((place) => !isDependency || isModule(place));
    if (usable.length > 0) return usable.map((place) => ({ ...place, through: undefined }));
    const sibling = isDependency ? [] : this.tree.undeclared(module, name).map(inModule);
    return sibling.length > 0 ? sibling : this.#crate(module, name, globs, path);
  }

  #isRenaming({ packages }: PathTarget, name: string): boolean {
    return (
      packages.length > 0 && !packages.some((other) => other.endsWith(`::${name}`) && other.startsWith(`${name}::`))
    );
  }

  #crate(module: Module, name: string, globs: readonly PathTarget[], path?: RustPath): PathTarget[] {
    const listed = this.#dependencies(module).get(name);
    if (listed) return [this.#inCrate(listed)];
    // The root's modules and `extern crate` names are visible everywhere in the 2015 edition.
    const root = crateRootOf(module);
    const renamed = (this.#uses(root).get(name) ?? []).filter(
      (use) => use !== path && /^(::\w+|crate)$/.test(use.specifier),
    );
    const inRoot = [
      ...this.tree.declared(root, name).map(inModule),
      ...renamed.flatMap((use) => this.follow(root, use)),
    ];
    if (inRoot.length > 0) return inRoot;
    const member = this.cargo.undeclared(folderOf(module.file), name);
    if (member) return [this.#inCrate(member)];
    // After `use std::*`, `fs::read` may be `std::fs::read`.
    const globbed = globs.flatMap((glob) => (glob.module ? [] : glob.packages.map((prefix) => `${prefix}::${name}`)));
    return [{ rest: [], packages: [name, ...globbed] }];
  }

  #inCrate({ names, library }: Crate): PathTarget {
    return { module: library === undefined ? undefined : this.tree.crateAt(library), rest: [], packages: names };
  }

  #step(place: PathTarget, name: string, path: RustPath): PathTarget[] {
    const { module, rest, through, facades = [] } = place;
    const packages = place.packages.map((prefix) => `${prefix}::${name}`);
    if (module && rest.length === 0) {
      if (name === "self") return [place];
      if (name === "super") return module.parent ? [{ ...place, module: module.parent }] : [];
      const members = mayBeModule(name) ? this.#member(module, name, path, new Set()) : [];
      const children =
        members.length > 0
          ? members.filter((member) => isModule(member) || isOutsideCrate(member))
          : this.tree.undeclared(module, name).map(inModule);
      if (children.length > 0) {
        return children.map((child) => ({
          ...child,
          packages: [...new Set([...packages, ...child.packages])],
          through,
          facades: child.module?.parent === module ? facades : [...facades, module],
        }));
      }
      const isMissing = members.length === 0 && mayBeModule(name) && !this.#isOpenEnded(module, path);
      return [{ module, rest: [name], packages, through, facades, isMissing }];
    }
    return [{ ...place, rest: [...rest, name], packages }];
  }

  /** Whether a module may have names that we cannot list. */
  #isOpenEnded(module: Module, path: RustPath): boolean {
    const globs = this.#imported(module, "*", path, ({ block }) => !block);
    return this.tree.hasMacros(module) || globs.some((glob) => !glob.module || this.tree.hasMacros(glob.module));
  }

  /** What a name means in a module, to those outside it. */
  #member(module: Module, name: string, path: RustPath, seen: Set<Module>): PathTarget[] {
    if (seen.has(module)) return [];
    seen.add(module);
    const declared = this.#declared(module, name, path);
    if (declared.length > 0) return declared;
    const isItem = (use: RustPath) => !use.block;
    const imported = this.#imported(module, name, path, isItem);
    if (imported.length > 0) return imported;
    return this.#imported(module, "*", path, isItem).flatMap((glob) =>
      isModule(glob) && glob.module ? this.#member(glob.module, name, path, seen) : [],
    );
  }

  #declared(module: Module, name: string, path: RustPath): PathTarget[] {
    const all = this.tree.declared(module, name);
    const real = all.filter(({ isTest }) => !isTest);
    return (path.isTest || real.length === 0 ? all : real).map(inModule);
  }

  #imported(module: Module, name: string, path: RustPath, isVisible: (use: RustPath) => boolean): PathTarget[] {
    const uses = this.#uses(module).get(name) ?? [];
    return uses
      .filter((use) => isVisible(use) && (path.isTest || !use.isTest))
      .flatMap((use) => this.follow(module, use));
  }

  readonly #uses = memo(({ file, inside }: Module) => {
    const paths = this.tree.source(file).imports;
    return groupBy(
      paths.filter((path) => path.binds && path.inside === inside),
      ({ binds }) => binds,
    );
  });

  #dependencies(module: Module): Map<string, Crate> {
    return this.cargo.dependenciesOf(this.cargo.packageOf(folderOf(crateRootOf(module).file)));
  }
}
