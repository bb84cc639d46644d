import { posix } from "node:path";
import type { PathTest } from "../../core/scope/globs.js";
import { memo } from "../../util/memo.js";
import type { Edge, Language } from "../imports/edge.js";
import type { ImportGraph } from "../imports/graph.js";
import { languageByExtension, unreadLanguageOf } from "../imports/languages.js";
import { folderOf, isInside } from "../imports/paths.js";
import type { UnreadLanguage } from "../imports/unread-languages.js";

/** The files that an import could lead to, when that is not known. The same long list is the same array. */
export class Candidates {
  readonly #paths: readonly string[];
  readonly #lists = new Map<string, readonly string[]>();

  constructor(
    private readonly graph: ImportGraph,
    readonly isGenerated: PathTest,
  ) {
    this.#paths = graph.project.snapshot.paths;
  }

  /** The files that a file of this language can import without naming an extension. */
  importableBy(from: string, within?: readonly string[]): readonly string[] {
    const language = this.graph.languageOf(from);
    return this.#list(["language", language, within], (path) => isIn(within, path) && isImportable(language, path));
  }

  readonly importableByUnread = memo(({ imports }: UnreadLanguage) => this.#paths.filter((path) => imports.test(path)));

  /** The files of this name. With none, the file is generated, and could be beside any other of its type. */
  named(name: string, within?: readonly string[]): readonly string[] {
    const endingIn = (end: string) =>
      this.#list(["end", end, within], (path) => isIn(within, path) && `/${path}`.endsWith(end));
    const same = endingIn(`/${name}`);
    return same.length > 0 ? same : endingIn(posix.extname(name));
  }

  /** The source files that an import ending in these steps could mean. `theme.css` may be `theme.css.ts`. */
  sourcesEndingIn(from: string, steps: string, within?: readonly string[]): readonly string[] {
    const language = this.graph.languageOf(from);
    const paths = this.graph.project.endingIn(steps);
    return paths.filter((path) => isIn(within, path) && languageByExtension(path) === language);
  }

  /** The files that a path could name, where `*` stands for anything and an extension may be left out or differ. */
  matching(computed: string): readonly string[] {
    const [start = "", ...rest] = computed.split("*");
    const end = (rest.at(-1) ?? "").replace(/\.[cm]?jsx?$/, "");
    return this.#list(["computed", start, end], (path) => path.startsWith(start) && path.includes(end, start.length));
  }

  /** Whether the repository has a file that a missing one is made from, or that it was probably meant to be. */
  hasStandIn({ files, target }: Edge): boolean {
    const { project } = this.graph;
    const isNativeSource = (path: string) => path.startsWith(`${target}.`) && unreadLanguageOf(path) !== undefined;
    return files.some((file) => project.isFile(file)) || project.filesIn(folderOf(target)).some(isNativeSource);
  }

  /** The alias of the spec that leads to this missing file, if nothing at all is at the alias's own path. */
  mistakenAliasOf(target: string): { alias: string; path: string } | undefined {
    const { project } = this.graph;
    const exists = (path: string) =>
      project.isFolder(path) || project.filesIn(folderOf(path)).some((file) => `${file}.`.startsWith(`${path}.`));
    return Object.entries(project.aliases)
      .map(([alias, path]) => ({ alias, path }))
      .find(({ path }) => isInside(path, target) && !exists(path));
  }

  #list(question: unknown[], test: PathTest): readonly string[] {
    const key = JSON.stringify(question);
    const list = this.#lists.get(key) ?? this.#paths.filter(test);
    this.#lists.set(key, list);
    return list;
  }
}

function isIn(places: readonly string[] | undefined, path: string): boolean {
  return places === undefined || places.some((place) => isInside(place, path));
}

function isImportable(language: Language | undefined, path: string): boolean {
  return languageByExtension(path) === language || (language === "javascript" && path.endsWith(".json"));
}
