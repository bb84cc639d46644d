import { uniqueBy } from "../../../util/collections.js";
import { memo } from "../../../util/memo.js";
import { externalPackage, type Resolution, uncertain } from "../edge.js";
import { folderOf, isInside, joinPath } from "../paths.js";
import type { SourceTree } from "../source-tree.js";
import { AddedRoots } from "./added-roots.js";
import { dependenciesAbove, namesThatMayBeInstalled } from "./dependencies.js";
import type { PackageFolder } from "./layout.js";
import { isPackage, type Lookup, ModuleFinder, type ModuleName } from "./modules.js";
import type { PythonImport } from "./parse.js";
import { SourceRoots } from "./roots.js";
import { STANDARD_MODULES } from "./standard.js";

const REMEDY =
  "Give its path under [aliases] in the spec, or if it is an installed package, list it in pyproject.toml or requirements.txt.";

const reach = ({ depth, file }: Lookup) => depth * 2 + Number(file !== undefined);
const furthest = (lookups: Lookup[]) => lookups.toSorted((a, b) => reach(b) - reach(a))[0];

export class PythonResolver {
  readonly #roots: SourceRoots;
  readonly #added: AddedRoots;
  readonly #modules: ModuleFinder;
  readonly #dependencies = memo((folder: string) => dependenciesAbove(this.project, folder));
  readonly #mayBeInstalled = memo((folder: string) => namesThatMayBeInstalled(this.project, folder));

  constructor(private readonly project: SourceTree) {
    this.#roots = new SourceRoots(project);
    this.#added = new AddedRoots(project);
    this.#modules = new ModuleFinder(project);
  }

  resolve(from: string, written: PythonImport): Resolution {
    const { runs = [], ...found } = this.#resolve(from, written);
    // The packages that hold the importing file have run before it does.
    const others = runs.filter((file) => !isInside(folderOf(file), from));
    return others.length > 0 ? { ...found, runs: others } : found;
  }

  #resolve(from: string, { specifier, name }: PythonImport): Resolution {
    const folder = folderOf(from);
    const dotted = specifier.replace(/^\.+/, "");
    const module = dotted === "" ? [] : dotted.split(".");
    const steps = name ? [...module, name] : module;
    const level = specifier.length - dotted.length;
    if (level > 0) {
      const root = joinPath(folder, "../".repeat(level - 1));
      const packages = [this.#roots.nameOf(folder, joinPath(root, ...steps))];
      return this.#modules.outcome(this.#modules.descendInto(root, { steps, moduleLength: module.length, packages }));
    }
    const wanted = { steps, moduleLength: module.length, packages: [steps.join(".")] };
    const aliased = this.#byAlias(wanted);
    if (aliased) return aliased;
    const { own, others } = this.#roots.namedFrom(folder);
    const declared = this.#byManifest(own, wanted);
    if (declared?.kind === "local") return declared;
    const lookup = this.#search(from, wanted);
    const found = lookup && this.#modules.outcome(lookup);
    if (found?.kind === "local") return found;
    const outside = externalPackage(specifier, wanted.packages);
    if (STANDARD_MODULES.has(steps[0] ?? "")) return found ?? outside;
    return (
      declared ?? this.#byManifest(others(), wanted) ?? found ?? this.#elsewhere(from, specifier, wanted) ?? outside
    );
  }

  #byAlias(name: ModuleName): Resolution | undefined {
    const { alias } = this.project.aliased(name.steps.join("."), ".") ?? {};
    if (alias === undefined) return undefined;
    const path = joinPath(this.project.aliases[alias] ?? ".").replace(/\.pyi?$/, "");
    // The table serves every language.
    if (!this.#modules.hasCode(path) && (this.project.isFolder(path) || this.project.isFile(path))) return undefined;
    return this.#modules.outcome(this.#modules.descendInto(path, name, alias.split(".").filter(Boolean).length));
  }

  #byManifest(named: readonly PackageFolder[], name: ModuleName): Resolution | undefined {
    const dotted = `${name.steps.join(".")}.`;
    const outcomes = named.flatMap(([prefix, written]) => {
      const path = written.replace(/\.py$/, "");
      if (!dotted.startsWith(`${prefix}.`) || !this.#modules.hasCode(path)) return [];
      return [this.#modules.outcome(this.#modules.descendInto(path, name, prefix.split(".").length))];
    });
    return outcomes.find(({ kind }) => kind === "local") ?? outcomes[0];
  }

  /** The folder on the search path from which a name leads furthest. */
  #search(from: string, name: ModuleName): Lookup | undefined {
    const { sure, likely } = this.#roots.from(folderOf(from));
    const [top = ""] = name.steps;
    const isStandard = STANDARD_MODULES.has(top);
    const isDependency = this.#dependencies(folderOf(from)).has(top.toLowerCase());
    const added = (first: boolean) =>
      this.#added.before(from).flatMap(({ folder, isFirst }) => (isFirst === first ? [folder] : []));
    const descend = (roots: string[]) => roots.map((root) => this.#modules.descend(root, name));
    const mayBeNamespace = (root: string) =>
      (name.moduleLength > 1 || /(^|\/)src$/.test(root)) &&
      !this.#mayBeInstalled(folderOf(from)).has(top.toLowerCase());
    const found = [
      ...descend([...added(true), ...sure]).filter(({ isRegular }) => isRegular || !isStandard),
      // `import redis` in a file called redis.py means the real one.
      ...descend(isStandard ? [] : [...added(false), ...likely]).filter(
        ({ file, depth }) => file !== from && !(isDependency && depth === 1 && file && !isPackage(file)),
      ),
    ].filter(({ root, depth, isRegular }) => depth > 0 && (isRegular || depth > 1 || mayBeNamespace(root)));
    const best = furthest(found);
    const isComplete = best !== undefined && best.depth >= name.moduleLength && best.file !== undefined;
    // A namespace package may go on in a folder that nothing names.
    return !best || isComplete || isStandard ? best : furthest([best, ...this.#farMatches(from, name)]);
  }

  /** Folders off the known search path that have two steps or more of the name, which is seldom by chance. */
  #farMatches(from: string, name: ModuleName): Lookup[] {
    const [top = ""] = name.steps;
    const isDependency = this.#dependencies(folderOf(from)).has(top.toLowerCase());
    const holders = isDependency ? [] : this.#modules.holdersOf(top).filter((root) => this.#roots.mayBeRoot(root));
    return [...this.#roots.from(folderOf(from)).unlikely, ...holders]
      .map((root) => this.#modules.descend(root, name))
      .filter(({ depth, file }) => depth > 1 && depth >= name.moduleLength && file);
  }

  /** For a name that is not on the known search path. Undefined if nothing suggests that it is in the repository. */
  #elsewhere(from: string, specifier: string, name: ModuleName): Resolution | undefined {
    const [top = ""] = name.steps;
    const folder = folderOf(from);
    const guess = (lookup: Lookup): Resolution => {
      return { ...this.#modules.outcome(lookup), doubt: { cause: "guessed", subject: top } };
    };
    const unsure = (lookups: Lookup[]) => {
      const within = lookups.flatMap(({ file }) => file ?? []);
      return uncertain(specifier, { cause: "alias", subject: top, within, remedy: REMEDY }, name.packages);
    };
    const far = this.#farMatches(from, name);
    const holders = this.#modules.holdersOf(top);
    const isRootPackage = this.project.isFile("__init__.py") && name.steps.length > 1;
    if (far.length === 0 && holders.length === 0 && !isRootPackage) return undefined;

    const isInstalled = this.#mayBeInstalled(folder).has(top.toLowerCase());
    const namesakes = holders
      .map((root) => this.#modules.descend(root, name))
      .filter((lookup) => !isInstalled && lookup.file !== from && this.#fits(lookup));
    const onPath = furthest(namesakes.filter(({ root }) => this.#added.anywhere().has(root)));
    if (onPath) return this.#modules.outcome(onPath);

    const best = furthest(far);
    if (best) {
      const equals = uniqueBy(far, ({ file }) => file).filter((lookup) => reach(lookup) === reach(best));
      return equals.length === 1 || isInside(best.root, from) ? guess(best) : unsure(equals);
    }
    // The name of a package at the root is that of the clone's folder, which the repository does not record.
    const inRoot = isRootPackage && !isInstalled ? this.#modules.descendInto(".", name, 1) : undefined;
    if (inRoot && inRoot.depth > 0 && this.#fits(inRoot)) return guess(inRoot);
    const possible = namesakes.filter(
      ({ file = "" }) => this.#roots.isVisibleFrom(folder, file) && !this.#importsItsNamesake(file, top),
    );
    return possible.length > 0 ? unsure(possible) : undefined;
  }

  /** Whether the module is there, and may have the name that is imported from it. */
  #fits({ file, depth, steps, moduleLength }: Lookup): boolean {
    const next = steps[depth];
    return file !== undefined && depth >= moduleLength && (next === undefined || this.#modules.mayDefine(file, next));
  }

  /** A `cache.py` that imports `cache` wraps an installed package of that name. */
  #importsItsNamesake(file: string, name: string): boolean {
    const lines = this.project.snapshot.text(file)?.matchAll(/^[ \t]*(?:import|from) +(\w+)/gm) ?? [];
    return !isPackage(file) && [...lines].some(([, imported]) => imported === name);
  }
}
