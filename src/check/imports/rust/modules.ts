import { posix } from "node:path";
import { groupBy } from "../../../util/collections.js";
import { memo } from "../../../util/memo.js";
import { folderOf, isInside, joinPath, upwardsFrom } from "../paths.js";
import type { SourceTree } from "../source-tree.js";
import type { Cargo } from "./cargo.js";
import { emptyFile, type ModuleDeclaration, type RustFile } from "./file.js";
import { parseRust } from "./parse.js";

export interface Module {
  /** May be missing from the repository. */
  file: string;
  /** For an inline module, its names within the file, joined by `::`. */
  inside: string;
  /** Where the files of its children are. */
  folder: string;
  parent?: Module;
  /** For a file that `include!` pastes in: the module that it becomes part of. */
  host?: Module;
  isTest: boolean;
}

export function crateRootOf(module: Module): Module {
  const outer = module.host ?? module.parent;
  return outer ? crateRootOf(outer) : module;
}

/** The tree that `mod` declarations make. Where one is missing or hidden in a macro, the layout of files stands in. */
export class ModuleTree {
  constructor(
    private readonly project: SourceTree,
    private readonly cargo: Cargo,
  ) {}

  readonly source = memo((file: string): RustFile => {
    if (!this.project.isFile(file)) return emptyFile();
    this.#preload(this.cargo.packageOf(folderOf(file)));
    return this.project.parsed(this.project.real(file), "rust", parseRust);
  });

  readonly crateAt = memo((file: string): Module => ({ file, inside: "", folder: folderOf(file), isTest: false }));

  /** The module that a file is. */
  readonly moduleOf = memo((file: string): Module => {
    const home = this.cargo.packageOf(folderOf(file));
    const roots = home === undefined ? this.#rootsAbove(file) : this.cargo.rootsOf(home);
    if (roots.includes(file)) return this.crateAt(file);
    const crates = roots.map(this.crateAt);
    // Following only the modules on the file's path avoids parsing the whole package. `#[path]` can lead from anywhere, though.
    const near = this.#search(crates, file, (module) => isInside(module.folder, file));
    const found = near.some(({ isTest }) => !isTest) ? near : this.#search(crates, file, () => true);
    return found.find(({ isTest }) => !isTest) ?? found[0] ?? this.#byLayout(file, crates);
  });

  /** The module of a place in a file. */
  within(module: Module, inside: string): Module {
    const inner = (outer: Module, name: string) =>
      this.declared(outer, name).find((child) => child.inside !== "") ?? outer;
    return inside === "" ? module : inside.split("::").reduce(inner, module);
  }

  /** Several where `#[cfg]` chooses among them. */
  declared(module: Module, name: string): Module[] {
    return (
      this.#children(module)
        .get(name)
        ?.map(({ child }) => child) ?? []
    );
  }

  /** Whether a macro may define children that we do not see, as diesel's `table!` does. */
  hasMacros({ file, inside }: Module): boolean {
    return this.source(file).withMacros.includes(inside);
  }

  /** The child that a file or a folder of that name would be. */
  undeclared(module: Module, name: string): Module[] {
    const child = this.#childIn(module)(name);
    const exists =
      this.project.isFile(child.file) || this.project.filesIn(child.folder).some((path) => path.endsWith(".rs"));
    return exists && !/^(lib|main|mod|bin)$/.test(name) ? [child] : [];
  }

  /** The modules that one declaration stands for. */
  modulesOf(parent: Module, declaration: ModuleDeclaration): Module[] {
    const { name, paths, isInline, isConditional } = declaration;
    const isTest = parent.isTest || declaration.isTest;
    const base = parent.inside === "" ? folderOf(parent.file) : parent.folder;
    const places = paths.map((path) => joinPath(base, path));
    if (isInline) {
      const inside = parent.inside === "" ? name : `${parent.inside}::${name}`;
      return [{ file: parent.file, inside, folder: places[0] ?? joinPath(parent.folder, name), parent, isTest }];
    }
    const usual = { ...this.#childIn(parent)(name), isTest };
    const placed = places.map((file) => ({ file, inside: "", folder: folderOf(file), parent, isTest }));
    return placed.length === 0 || (isConditional && this.project.isFile(usual.file)) ? [...placed, usual] : placed;
  }

  readonly #children = memo((module: Module) => {
    const children = this.source(module.file)
      .modules.filter(({ inside }) => inside === module.inside)
      .flatMap((declaration) =>
        this.modulesOf(module, declaration).map((child) => ({ name: declaration.name, child })),
      );
    return groupBy(children, ({ name }) => name);
  });

  #pastedInto(host: Module): Module[] {
    return this.source(host.file)
      .includes.filter(({ inside }) => inside === host.inside)
      .map(({ specifier, isTest = false }) => {
        const file = joinPath(folderOf(host.file), specifier);
        return { ...host, file, inside: "", host, isTest: host.isTest || isTest };
      });
  }

  readonly #childIn = memo((parent: Module) =>
    memo((name: string): Module => {
      const folder = joinPath(parent.folder, name);
      const file = this.project.isFile(`${folder}/mod.rs`) ? `${folder}/mod.rs` : `${folder}.rs`;
      return { file, inside: "", folder, parent, isTest: parent.isTest };
    }),
  );

  #search(crates: readonly Module[], file: string, isPromising: (module: Module) => boolean): Module[] {
    const found: Module[] = [];
    const queue = [...crates];
    const seen = new Set<string>();
    for (const module of queue) {
      const key = `${module.file}\0${module.inside}\0${module.isTest}`;
      if (module.file === file) found.push(module);
      else if (isPromising(module) && !seen.has(key)) {
        for (const children of this.#children(module).values()) queue.push(...children.map(({ child }) => child));
        queue.push(...this.#pastedInto(module));
      }
      seen.add(key);
    }
    return found;
  }

  #byLayout(file: string, crates: readonly Module[]): Module {
    const above = upwardsFrom(folderOf(file));
    const top = above.find((folder) => posix.basename(folder) === "src") ?? ".";
    const nearest = above.flatMap((folder) =>
      crates.filter((crate) => crate.folder === folder && !crate.file.endsWith("build.rs")),
    );
    const crate = nearest[0] ?? this.crateAt(joinPath(top, "lib.rs"));
    const names = posix
      .relative(`/${crate.folder}`, `/${file}`)
      .replace(/(\/mod)?\.rs$/i, "")
      .split("/");
    const module = names.reduce((outer, name) => this.declared(outer, name)[0] ?? this.#childIn(outer)(name), crate);
    return module.file === file ? module : { ...module, file, inside: "", isTest: false };
  }

  #rootsAbove(file: string): string[] {
    return this.project.above(folderOf(file), "lib.rs", "main.rs");
  }

  readonly #preload = memo((home: string | undefined) =>
    this.project.snapshot.preload(home === undefined ? [] : this.cargo.filesOf(home)),
  );
}
