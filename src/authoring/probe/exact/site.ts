import { posix } from "node:path";
import { withModulesAsGlobs } from "../../../check/exact/module-names.js";
import { findPackage } from "../../../check/exact/targets.js";
import { type Edge, externalPackage, type Language } from "../../../check/imports/edge.js";
import type { ImportGraph } from "../../../check/imports/graph.js";
import { folderOf, isInside, upwardsFrom } from "../../../check/imports/paths.js";
import { IGNORE_WORD } from "../../../check/suppress/ignores.js";
import type { Task } from "../../../check/verdict.js";
import { matchGlobs, matchScope, type PathTest } from "../../../core/scope/globs.js";
import { isTestPath } from "../../../core/scope/test-code.js";
import type { Check } from "../../../core/spec/spec.js";
import { groupBy, uniqueBy } from "../../../util/collections.js";
import { memo, once } from "../../../util/memo.js";
import type { Edits } from "../../overlay.js";
import type { Host, ImportWriter, PlantingLanguage, Spelling } from "./languages/language.js";

/** How many files are tried on each side of an import, in search of the ways to write it. */
const MOST_TRIED = 40;

/** One language of the repository. */
export interface RepositoryLanguage {
  id: Language;
  planting: PlantingLanguage;
  imports(): readonly Edge[];
  writer(): ImportWriter;
}

/** An import that a violation adds, with every edit that it takes. */
export interface PlantedImport {
  host: Host;
  /** A file or a package. */
  target: string;
  style?: string;
  edits: Edits;
}

/** The files of one rule's scope that are in one language, as places to plant in. */
export class Site {
  readonly check: Check;
  readonly isInScope: PathTest;

  constructor(
    readonly task: Task,
    readonly graph: ImportGraph,
    readonly language: RepositoryLanguage,
    /** What the report calls the language. */
    readonly name: string,
    readonly paths: readonly string[],
    readonly isExcluded: PathTest,
  ) {
    this.check = task.invariant.check ?? {};
    const [listed, matches] = [new Set(task.scope.paths), matchScope(task.invariant.scope)];
    this.isInScope = (path) => listed.has(path) || matches(path);
  }

  readonly hosts = once(() => this.hostsAmong(this.paths));

  /** Ordinary code first, and from every folder before a second file of any. */
  hostsAmong(paths: readonly string[]): Host[] {
    const usable = this.#spread(paths)
      .slice(0, MOST_TRIED)
      .filter((path) => !this.graph.importsOf(path).problem)
      .map(this.#hostAt);
    // An ignore could cover the planted line, and code that is compiled only for tests is not checked.
    const plain = usable.filter(({ path, text }) => !text.includes(IGNORE_WORD) && !this.graph.importsOf(path).isTest);
    return plain.length > 0 ? plain : usable;
  }

  /** The repository's files in this language. */
  readonly sources = once(() =>
    this.graph
      .sourcesAmong(this.graph.project.snapshot.paths)
      .filter((path) => this.graph.languageOf(path) === this.language.id),
  );

  /** Those of these files that are in the closest folder above the scope that has any. */
  nearest(paths: readonly string[]): readonly string[] {
    const ordinary = paths.filter((path) => !this.#isUnusual(path));
    const folder = upwardsFrom(folderOf(this.paths[0] ?? "")).find((one) =>
      ordinary.some((path) => isInside(one, path)),
    );
    return paths.filter((path) => isInside(folder ?? ".", path));
  }

  /** Files that do not exist yet, from the folder of the first host upwards. */
  newFiles(): Host[] {
    const [first = ""] = this.paths;
    return upwardsFrom(folderOf(first))
      .flatMap((folder) => this.language.planting.newFile?.(folder, first) ?? [])
      .filter(({ path }) => !this.graph.project.snapshot.kindOf(path) && !this.isExcluded(path))
      .map((file) => ({ ...file, importLines: [] }));
  }

  /** For each way in which the project writes imports, one import of one of the targets that no permission allows. */
  importsOfFiles(hosts: readonly Host[], targets: readonly string[]): PlantedImport[] {
    const { id, planting } = this.language;
    const sources = targets.filter((path) => this.graph.languageOf(path) === id);
    const importable = sources.length > 0 ? sources : targets.filter((path) => planting.assets?.test(path));
    const found = new Map<string, PlantedImport>();
    for (const target of this.#spread(importable).slice(0, MOST_TRIED)) {
      for (const host of hosts) {
        if (host.path === target || this.#isPermitted(host, (allowed) => allowed.isFile(target))) continue;
        for (const spelling of this.language.writer().ofFile(host, target)) {
          const edits = found.has(spelling.style) ? undefined : this.#withImport(host, spelling);
          if (edits) found.set(spelling.style, { host, target, style: spelling.style, edits });
        }
      }
    }
    return [...found.values()];
  }

  importOfPackage(hosts: readonly Host[], name: string): PlantedImport | undefined {
    for (const host of hosts) {
      if (this.#isPermitted(host, ({ entries }) => this.listsPackage(entries, name))) continue;
      const statement = this.language.writer().ofPackage(host, name);
      const edits = statement && this.#withImport(host, { statement });
      if (edits) return { host, target: name, edits };
    }
    return undefined;
  }

  listsPackage(entries: readonly string[], name: string): boolean {
    const place = { from: "", line: 0, language: this.language.id, specifier: name, isTypeOnly: false, isTest: false };
    return findPackage(entries)({ ...place, ...externalPackage(name) }) !== undefined;
  }

  /** Tests a path against the entries of a key, which may be globs or the names of modules. */
  matcherOf(entries: readonly string[] = []): PathTest {
    return matchGlobs(withModulesAsGlobs(entries, this.graph.project.snapshot));
  }

  #withImport(host: Host, { statement, edits = new Map() }: Omit<Spelling, "style">): Edits | undefined {
    const text = this.language.planting.addImport(host, statement);
    return text === undefined ? undefined : new Map([[host.path, text], ...edits]);
  }

  readonly #permissions = once(() =>
    this.task.permissions.map(({ invariant, scope }) => {
      const entries = invariant.check?.allow_imports ?? [];
      return { paths: new Set(scope.paths), entries, isFile: this.matcherOf(entries) };
    }),
  );

  #isPermitted({ path }: Host, allows: (permission: { entries: string[]; isFile: PathTest }) => boolean): boolean {
    return this.#permissions().some((permission) => permission.paths.has(path) && allows(permission));
  }

  readonly #hostAt = memo((path: string): Host => {
    const importLines = this.graph.importsOf(path).edges.flatMap(({ line, isTest }) => (isTest ? [] : line));
    return { path, text: this.graph.project.snapshot.text(path) ?? "", importLines };
  });

  readonly #isUnusual = (path: string) => isTestPath(path) || this.language.planting.unusualHosts?.test(path) === true;

  #spread(paths: readonly string[]): string[] {
    const inTurns = (some: readonly string[]) => {
      const byDepth = some.toSorted((a, b) => a.split("/").length - b.split("/").length);
      const firsts = [...groupBy(byDepth, folderOf).values()].map(
        (files) => files.find((path) => posix.basename(path).startsWith("index.")) ?? files[0],
      );
      // A file of each extension, since some code is valid in only one of them.
      return [...new Set([...firsts.slice(0, 1), ...uniqueBy(byDepth, posix.extname), ...firsts, ...byDepth])];
    };
    return [...inTurns(paths.filter((path) => !this.#isUnusual(path))), ...inTurns(paths.filter(this.#isUnusual))];
  }
}
