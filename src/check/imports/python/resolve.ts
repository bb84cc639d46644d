import { posix } from "node:path";
import { groupBy } from "../../../util/collections.js";
import { memo, once } from "../../../util/memo.js";
import { externalPackage, localFile, type Resolution, unresolved } from "../edge.js";
import { folderOf, joinPath, upwardsFrom } from "../paths.js";
import type { SourceTree } from "../source-tree.js";
import { dependenciesAbove } from "./dependencies.js";
import type { PythonImport } from "./parse.js";
import { SourceRoots } from "./roots.js";
import { STANDARD_MODULES } from "./standard.js";

/** How far a dotted name leads from one folder. */
interface Lookup {
  root: string;
  /** The number of steps that exist. */
  depth: number;
  /** The file of the last step that exists. None for a folder without `__init__.py`. */
  file?: string;
  /** Whether any step has a file. A bare folder is weak evidence: `docker/` is not what `import docker` means. */
  isRegular: boolean;
}

const MODULE_FILES = ["/__init__.py", ".py", "/__init__.pyi", ".pyi", ".pyx"];

export class PythonResolver {
  readonly #roots: SourceRoots;
  readonly #foldersWithCode = once(() => {
    const folders = this.project.snapshot.paths.filter((path) => /\.pyi?$/.test(path)).map((path) => folderOf(path));
    return new Set([...new Set(folders)].flatMap(upwardsFrom));
  });
  readonly #foldersByName = once(() => groupBy([...this.#foldersWithCode()], (folder) => posix.basename(folder)));
  readonly #holdersOf = memo((name: string) =>
    (this.#foldersByName().get(name) ?? []).map(folderOf).filter((root) => this.#roots.mayBeRoot(root)),
  );
  readonly #dependencies = memo((folder: string) => dependenciesAbove(this.project, folder));

  constructor(private readonly project: SourceTree) {
    this.#roots = new SourceRoots(project);
  }

  resolve(from: string, { specifier, name }: PythonImport): Resolution {
    const folder = folderOf(from);
    const dotted = specifier.replace(/^\.+/, "");
    const module = dotted === "" ? [] : dotted.split(".");
    const steps = name ? [...module, name] : module;
    const level = specifier.length - dotted.length;
    if (level > 0) {
      const root = joinPath(folder, "../".repeat(level - 1));
      const packages = [this.#roots.nameOf(folder, joinPath(root, ...steps))];
      return this.#outcome(this.#descend(root, steps, this.#fileOf(root, true)), steps, module.length, packages);
    }
    const packages = [steps.join(".")];
    const lookup = this.#search(from, steps, module.length);
    return lookup ? this.#outcome(lookup, steps, module.length, packages) : externalPackage(specifier, packages);
  }

  /** The root from which an absolute name leads furthest. */
  #search(from: string, steps: string[], moduleLength: number): Lookup | undefined {
    const { sure, likely, unlikely } = this.#roots.from(folderOf(from));
    const [top = ""] = steps;
    const isStandard = STANDARD_MODULES.has(top);
    const isDependency = this.#dependencies(folderOf(from)).has(top.toLowerCase());
    const remote = isStandard ? [] : [...unlikely, ...(isDependency ? [] : this.#holdersOf(top))];
    const descend = (roots: string[]) => roots.map((root) => this.#descend(root, steps));
    const found = [
      ...descend(sure).filter(({ isRegular }) => isRegular || !isStandard),
      // `import redis` in a file called redis.py means the real one.
      ...descend(isStandard ? [] : likely).filter(
        ({ file, depth }) => file !== from && !(isDependency && depth === 1 && file && !isPackage(file)),
      ),
      ...descend(remote).filter(({ depth, file }) => depth > 1 && depth >= moduleLength && file),
    ].filter(
      ({ root, depth, isRegular }) =>
        depth > 0 && (isRegular || depth > 1 || (!isDependency && (moduleLength > 1 || /(^|\/)src$/.test(root)))),
    );
    const reach = ({ depth, file }: Lookup) => depth * 2 + Number(file !== undefined);
    return found.toSorted((a, b) => reach(b) - reach(a))[0];
  }

  #descend(root: string, steps: readonly string[], start?: string): Lookup {
    const lookup: Lookup = { root, depth: 0, file: start, isRegular: false };
    let path = root;
    for (const step of steps) {
      path = path === "." ? step : `${path}/${step}`;
      const file = this.#fileOf(path);
      if (file === undefined && !this.#foldersWithCode().has(this.project.real(path))) break;
      Object.assign(lookup, { depth: lookup.depth + 1, file, isRegular: lookup.isRegular || file !== undefined });
      if (file !== undefined && !isPackage(file)) break;
    }
    return lookup;
  }

  #outcome({ root, depth, file }: Lookup, steps: string[], moduleLength: number, packages: string[]): Resolution {
    const next = steps[depth];
    if (
      file !== undefined &&
      (next === undefined || !isPackage(file) || (depth === moduleLength && this.#mayDefine(file, next)))
    ) {
      const real = this.project.real(file);
      return { ...localFile(real, packages), ...(real !== file && { alias: file }) };
    }
    const path = joinPath(root, ...steps);
    if (depth === steps.length)
      return { kind: "local", target: path, files: [`${path}/__init__.py`], alias: path, packages };
    const written = joinPath(root, ...steps.slice(0, Math.max(moduleLength, depth + 1)));
    const guesses = [
      `${written}.py`,
      `${written}/__init__.py`,
      `${path}.py`,
      ...(file && depth === moduleLength ? [file] : []),
    ];
    return unresolved(written, [...new Set(guesses)], packages);
  }

  /** In `from package import name`, a name that `__init__.py` knows nothing of is a module that we do not have. */
  #mayDefine(file: string, name: string): boolean {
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

function isPackage(file: string): boolean {
  return /(^|\/)__init__\.pyi?$/.test(file);
}
