import type { Snapshot } from "../../core/scope/snapshot.js";
import type { Aliases } from "../../core/spec/aliases.js";
import { type Cache, memoryCache } from "../../util/cache/cache.js";
import { memo } from "../../util/memo.js";
import type { Edge, FileImports, Language } from "./edge.js";
import type { LanguageDefinition } from "./language.js";
import { languageById, languageOf, mayBeSource } from "./languages.js";
import { ProjectConfigError, SourceTree } from "./source-tree.js";
import { describeParserFailure } from "./syntax.js";

/** The imports of a snapshot. A file is parsed when it is first asked about. */
export class ImportGraph {
  readonly project: SourceTree;
  readonly #reader = memo((language: Language) => languageById(language).createReader(this.project));

  constructor(snapshot: Snapshot, cache: Cache = memoryCache(), aliases: Aliases = {}) {
    this.project = new SourceTree(snapshot, cache, aliases);
  }

  readonly languageOf = memo((path: string) => languageOf(this.project.snapshot, path));

  definitionOf(path: string): LanguageDefinition | undefined {
    const language = this.languageOf(path);
    return language === undefined ? undefined : languageById(language);
  }

  /** Loads files in bulk, and gives those that are in a language that we read. */
  sourcesAmong(paths: readonly string[]): string[] {
    const candidates = paths.filter((path) => mayBeSource(path) && this.project.snapshot.kindOf(path) === "file");
    this.project.snapshot.preload(candidates);
    return candidates.filter(this.languageOf);
  }

  /** The imports of many files, in order. To learn what could not be read, use `importsOf`. */
  edgesOf(paths: readonly string[]): Edge[] {
    return this.sourcesAmong(paths).flatMap((path) => this.importsOf(path).edges);
  }

  readonly importsOf = memo((path: string): FileImports => {
    const language = this.languageOf(path);
    if (!language) return { edges: [] };
    const content = this.project.snapshot.read(path);
    if (content.kind !== "text") return unread(content.kind === "unreadable" ? content.problem : "was not read");
    try {
      return this.#reader(language)(path);
    } catch (error) {
      if (error instanceof ProjectConfigError)
        return unread(`has imports that cannot be resolved, because ${error.message}`);
      return unread(describeParserFailure(error));
    }
  });
}

function unread(problem: string): FileImports {
  return { edges: [], problem };
}
