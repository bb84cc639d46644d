// A code base as a maintainer sees it: a few named parts, and which of them uses which.
import { posix } from "node:path";
import type { Edge, Language } from "../../check/imports/edge.js";
import type { ImportGraph } from "../../check/imports/graph.js";
import type { Conventions } from "../../check/imports/language.js";
import { languageById } from "../../check/imports/languages.js";
import { groupBy } from "../../util/collections.js";
import { memo } from "../../util/memo.js";
import { groupIntoFolders } from "../graph/folders.js";
import { isProduct } from "../graph/roles.js";

/** A folder with all that is below it, the files that lie directly in one, or one file. */
export interface Region {
  path: string;
  extent: "tree" | "level" | "file";
}

export interface Component extends Region {
  files: string[];
  /** Large or central enough for a rule of its own. */
  isNotable: boolean;
}

const GENERATED =
  /^\W*(Code generated .* DO NOT EDIT|@generated|(This file (is|was) )?(auto-?|automatically )generated)/im;
/** Files that only re-export or start the others. */
const ENTRY_FILES = /^(index|main|lib|mod|__init__|__main__|__version__|version)\./;

/** The product code of one language. */
export class Codebase {
  readonly conventions: Conventions;
  readonly parts: Component[];
  readonly edges: Edge[];
  readonly #partOf = new Map<string, Component>();
  readonly #crossings: { edge: Edge; from: Component; to: Component }[];

  constructor(
    readonly language: Language,
    readonly files: readonly string[],
    readonly graph: ImportGraph,
    /** Type-only imports often go from a lower layer to a higher one, where other imports do not. */
    readonly ignoresTypes = false,
  ) {
    this.conventions = languageById(language).conventions;
    const folders = groupIntoFolders(files, (path) => graph.project.isFile(path));
    this.parts = folders.flatMap(({ path, files: held, isOpened }): Component[] => {
      // Where most of the code lies side by side at the top, the files are the architecture.
      const isFlat =
        held.length > files.length * 0.4 &&
        (isOpened || folders.every((one) => one.files === held || one.files.length < 3));
      if (!isOpened && !isFlat) return [{ path, extent: "tree", files: held, isNotable: !this.#isGenerated(held) }];
      if (this.conventions.importsFolders) return [{ path, extent: "level", files: held, isNotable: isFlat }];
      return held.map((file) => {
        const isNotable =
          isFlat && held.length >= 6 && !ENTRY_FILES.test(posix.basename(file)) && !this.#holdsTypes(file);
        return { path: file, extent: "file", files: [file], isNotable: isNotable && !this.#isGenerated([file]) };
      });
    });
    for (const part of this.parts) for (const file of part.files) this.#partOf.set(file, part);
    this.edges = graph.edgesOf(files).filter(({ isTest, isTypeOnly }) => !isTest && !(isTypeOnly && ignoresTypes));
    this.#crossings = this.edges.flatMap((edge) => {
      const [from, to] = [this.partOf(edge.from), edge.files.map((file) => this.partOf(file)).find(Boolean)];
      return from && to && from !== to ? [{ edge, from, to }] : [];
    });
  }

  partOf(file: string): Component | undefined {
    return this.#partOf.get(file);
  }

  /** For each other part that imports this one, the files that do. */
  readonly usersOf = memo((part: Component): Map<Component, string[]> => {
    const into = groupBy(
      this.#crossings.filter(({ to }) => to === part),
      ({ from }) => from,
    );
    return new Map([...into].map(([user, all]) => [user, [...new Set(all.map(({ edge }) => edge.from))]]));
  });

  readonly usedBy = memo((part: Component): Component[] => [
    ...new Set(this.#crossings.filter(({ from }) => from === part).map(({ to }) => to)),
  ]);

  /** All that a part depends on, directly or not. It holds the part itself only if it is on a cycle. */
  readonly reachOf = memo((part: Component): Set<Component> => {
    const reached = new Set(this.usedBy(part));
    for (const next of reached) for (const further of this.usedBy(next)) reached.add(further);
    return reached;
  });

  /** Whether the compiler already refuses this import, as Go and Cargo refuse a cycle. A rule would add nothing. */
  isImpossible(from: Component, to: Component): boolean {
    const isEnforced = this.conventions.compilerRefusesCycles || (this.isBuildUnit(from) && this.isBuildUnit(to));
    return this.isProgram(to) || (isEnforced && this.reachOf(to).has(from));
  }

  isBuildUnit(part: Component): boolean {
    return this.conventions.isBuildUnit?.(part, this.graph.project) ?? false;
  }

  /** An executable, which nothing can import. */
  readonly isProgram = memo(
    (part: Component): boolean =>
      this.usersOf(part).size === 0 && (this.conventions.isProgram?.(part, this.graph.project) ?? false),
  );

  /** The narrowest places that hold these files, one for each part. */
  placesOf(files: readonly string[]): Region[] {
    return [...groupBy(files, (file) => this.partOf(file))].flatMap(([part, held]): Region[] => {
      if (part?.extent !== "tree") return part ? [part] : [];
      const path = commonFolder(held);
      return [path === posix.join(part.path, "src") ? part : { path, extent: "tree" }];
    });
  }

  /** A file that needs only types from the others is most likely made of types, and has no running code to protect. */
  #holdsTypes(file: string): boolean {
    const local = this.graph.edgesOf([file]).filter(({ kind }) => kind === "local");
    return local.length > 0 && local.every(({ isTypeOnly }) => isTypeOnly);
  }

  #isGenerated(files: readonly string[]): boolean {
    const { snapshot } = this.graph.project;
    return files.filter((file) => GENERATED.test(snapshot.text(file)?.slice(0, 600) ?? "")).length > files.length / 2;
  }
}

export function commonFolder([first, ...rest]: readonly [string, ...string[]]): string {
  let path = posix.dirname(first);
  while (path !== "." && !rest.every((file) => file.startsWith(`${path}/`))) path = posix.dirname(path);
  return path;
}

/** The languages that the product is written in, the main one first. */
export function codebasesOf(sources: readonly string[], graph: ImportGraph): Codebase[] {
  const product = sources.filter(isProduct);
  return [...groupBy(product, graph.languageOf)]
    .sort(([, a], [, b]) => b.length - a.length)
    .flatMap(([language, files]) =>
      // A few scripts in another language have no architecture.
      language && files.length >= Math.max(3, product.length / 10) ? [new Codebase(language, files, graph)] : [],
    );
}
