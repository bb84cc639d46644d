import { type Content, classify, hasSecretName } from "../core/scope/content.js";
import { type EntryKind, Snapshot } from "../core/scope/snapshot.js";

/** New texts by path. */
export type Edits = ReadonlyMap<string, string>;

/** A snapshot with some files replaced or added, in memory. Every other file is read from the base, and only once. */
export class Overlay extends Snapshot {
  readonly #base: Snapshot;
  readonly #edited: Map<string, Content>;

  constructor(base: Snapshot, edits: Edits) {
    const entries = new Map<string, EntryKind>(base.paths.map((path) => [path, base.kindOf(path) ?? "file"]));
    for (const path of edits.keys()) entries.set(path, "file");
    super({ commit: null, tree: null, entries, load: () => [] });
    this.#base = base;
    this.#edited = new Map(
      [...edits].map(([path, text]) => [
        path,
        hasSecretName(path) ? { kind: "omitted", reason: "secret" } : classify(path, Buffer.from(text)),
      ]),
    );
  }

  override preload(paths: Iterable<string>): void {
    this.#base.preload(paths);
  }

  override loadedPaths(): string[] {
    return [...new Set([...this.#base.loadedPaths(), ...this.#edited.keys()])];
  }

  override read(path: string): Content {
    return this.#edited.get(path) ?? this.#base.read(path);
  }

  override realPath(path: string): string | null {
    return this.#edited.has(path) ? path : this.#base.realPath(path);
  }
}
