// Follows a dotted name from one folder to a file, as Python does for one entry of its search path.
import { posix } from "node:path";
import { groupBy } from "../../../util/collections.js";
import { once } from "../../../util/memo.js";
import { localFile, type Resolution, unresolved } from "../edge.js";
import { folderOf, joinPath, upwardsFrom } from "../paths.js";
import type { SourceTree } from "../source-tree.js";

/** What an import names. */
export interface ModuleName {
  steps: string[];
  /** How many of the steps must be modules. The name after `import` in a `from` statement need not be one. */
  moduleLength: number;
  packages: string[];
}

/** How far a dotted name leads from one folder. */
export interface Lookup extends ModuleName {
  root: string;
  /** The number of steps that exist. */
  depth: number;
  /** The file of the last step that exists. None for a folder without `__init__.py`. */
  file?: string;
  /** The `__init__.py` of each package on the way. */
  parents: string[];
  /** Whether any step has a file. A bare folder is weak evidence: `docker/` is not what `import docker` means. */
  isRegular: boolean;
}

const MODULE_FILES = ["/__init__.py", ".py", "/__init__.pyi", ".pyi", ".pyx"];

export function isPackage(file: string): boolean {
  return /(^|\/)__init__\.pyi?$/.test(file);
}

export class ModuleFinder {
  readonly #files = once(() => this.project.snapshot.paths.filter((path) => /\.pyi?$/.test(path)));
  readonly #foldersWithCode = once(() => new Set([...new Set(this.#files().map(folderOf))].flatMap(upwardsFrom)));
  readonly #byName = once(() =>
    groupBy([...this.#foldersWithCode(), ...this.#files()], (path) => posix.basename(path).replace(/\.pyi?$/, "")),
  );

  constructor(private readonly project: SourceTree) {}

  /** The folders that have a module, or a folder of modules, of this name. */
  holdersOf(name: string): string[] {
    return [...new Set(this.#byName().get(name)?.map(folderOf))];
  }

  hasCode(path: string): boolean {
    return this.#foldersWithCode().has(this.project.real(path)) || this.#fileOf(path) !== undefined;
  }

  /** From a folder on the search path. */
  descend(root: string, name: ModuleName, start?: string): Lookup {
    const lookup: Lookup = { ...name, root, depth: 0, file: start, parents: [], isRegular: false };
    let path = root;
    for (const step of name.steps) {
      if (lookup.file !== undefined && !isPackage(lookup.file)) break;
      path = path === "." ? step : `${path}/${step}`;
      const file = this.#fileOf(path);
      if (file === undefined && !this.#foldersWithCode().has(this.project.real(path))) break;
      if (lookup.file !== undefined) lookup.parents.push(lookup.file);
      Object.assign(lookup, { depth: lookup.depth + 1, file, isRegular: lookup.isRegular || file !== undefined });
    }
    return lookup;
  }

  /** From the package or the module at a path, which stands for the first `skipped` steps of the name. */
  descendInto(path: string, { steps, moduleLength, packages }: ModuleName, skipped = 0): Lookup {
    const rest = { steps: steps.slice(skipped), moduleLength: Math.max(0, moduleLength - skipped), packages };
    return this.descend(path, rest, this.#fileOf(path, skipped === 0));
  }

  outcome({ root, depth, file, parents, steps, moduleLength, packages }: Lookup): Resolution {
    const next = steps[depth];
    const runs = (files: string[]) => files.map((one) => this.project.real(one));
    if (
      file !== undefined &&
      (next === undefined || !isPackage(file) || (depth === moduleLength && this.mayDefine(file, next)))
    ) {
      const real = this.project.real(file);
      return { ...localFile(real, packages), ...(real !== file && { alias: file }), runs: runs(parents) };
    }
    const path = joinPath(root, ...steps);
    if (depth === steps.length && this.project.isFolder(path)) {
      const files = [`${path}/__init__.py`];
      return { kind: "local", target: path, files, alias: path, packages, runs: runs(parents) };
    }
    const written = joinPath(root, ...steps.slice(0, Math.max(moduleLength, depth + 1)));
    const guesses = [
      `${written}.py`,
      `${written}/__init__.py`,
      `${path}.py`,
      ...(file && depth === moduleLength ? [file] : []),
    ];
    return { ...unresolved(written, [...new Set(guesses)], packages), runs: runs(file ? [...parents, file] : parents) };
  }

  /** In `from package import name`, a name that `__init__.py` knows nothing of is a module that we do not have. */
  mayDefine(file: string, name: string): boolean {
    this.project.named("__init__.py");
    const text = this.project.snapshot.text(this.project.real(file));
    return (
      text === null ||
      name.startsWith("__") ||
      text.includes(name) ||
      /\*|__getattr__|globals\(|setattr|exec\(/.test(text)
    );
  }

  #fileOf(path: string, isFolder = false): string | undefined {
    return MODULE_FILES.filter((extension) => !isFolder || isPackage(extension))
      .map((extension) => (path + extension).replace(/^\.\//, ""))
      .find((file) => this.project.isFile(file));
  }
}
