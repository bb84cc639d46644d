import { posix } from "node:path";
import buildId from "#build-id";
import type { Snapshot } from "../../core/scope/snapshot.js";
import type { Aliases } from "../../core/spec/aliases.js";
import type { Cache } from "../../util/cache/cache.js";
import { groupBy } from "../../util/collections.js";
import { digestOf, sha256 } from "../../util/digest.js";
import { memo, once } from "../../util/memo.js";
import { folderOf, joinPath, upwardsFrom } from "./paths.js";

/** A file that resolving depends on, such as a tsconfig.json, is broken. Any answer would be a guess. */
export class ProjectConfigError extends Error {
  override name = "SettingsError";
}

const SCRIPT_EXTENSION = /\.([cm]?[jt]sx?|vue|svelte|astro|mdx)$/;

/** An index file goes by the name of its folder. */
function withoutExtension(path: string): string {
  return path.replace(/(\/index)?\.\w+$/, "");
}

/** A snapshot, with the look-ups that resolvers share. */
export class SourceTree {
  readonly #cache: Cache;
  readonly #byFolder = once(() => groupBy(this.snapshot.paths, folderOf));
  readonly #byName = once(() => groupBy(this.snapshot.paths, (path) => posix.basename(path)));
  readonly #byLowerCase = once(() => groupBy(this.snapshot.paths, (path) => path.toLowerCase()));
  readonly #byModuleName = once(() => groupBy(this.snapshot.paths, (path) => posix.basename(withoutExtension(path))));
  readonly #folders = once(() => new Set([...this.#byFolder().keys()].flatMap(upwardsFrom)));
  readonly #followed = memo((path: string) => this.snapshot.realPath(path) ?? path);
  readonly #hasLinks = once(() => this.snapshot.paths.some((path) => this.snapshot.kindOf(path) === "link"));

  constructor(
    readonly snapshot: Snapshot,
    cache: Cache,
    readonly aliases: Aliases = {},
  ) {
    this.#cache = cache;
  }

  /**
   * The path, without an extension added, that the spec's `[aliases]` give for an imported name. A reader asks this
   * first. `separator` is what the language puts between the parts of a name. The longest alias wins.
   */
  aliased(name: string, separator = "/"): { alias: string; path: string } | undefined {
    const [alias] = Object.keys(this.aliases)
      .filter((start) => name === start || name.startsWith(start.endsWith(separator) ? start : start + separator))
      .sort((a, b) => b.length - a.length);
    if (alias === undefined) return undefined;
    return { alias, path: joinPath(this.aliases[alias] ?? ".", ...name.slice(alias.length).split(separator)) };
  }

  /** The path with its links followed. One that leaves the repository stays as it is. */
  real(path: string): string {
    return this.#hasLinks() && this.snapshot.kindOf(path) !== "file" ? this.#followed(path) : path;
  }

  readonly digest = memo((path: string) => {
    if (this.snapshot.kindOf(path) === "link") return digestOf(this.snapshot.realPath(path));
    const content = this.snapshot.read(path);
    return content.kind === "text" ? sha256(content.text) : digestOf(content);
  });

  /** Every file of this name, loaded in one go, apart from those of installed packages. */
  readonly named = memo((name: string): string[] => {
    const paths = (this.#byName().get(name) ?? []).filter((path) => !/(^|\/)node_modules\//.test(path));
    this.snapshot.preload(paths);
    return paths;
  });

  isFile(path: string): boolean {
    const kind = this.snapshot.kindOf(this.real(path));
    return kind === "file" || kind === "link";
  }

  isFolder(path: string): boolean {
    return this.#folders().has(this.real(path));
  }

  filesIn(folder: string): string[] {
    return this.#byFolder().get(this.real(folder)) ?? [];
  }

  /** The files that a path would name on a file system that ignores case. */
  inAnyCase(path: string): string[] {
    return this.#byLowerCase().get(path.toLowerCase()) ?? [];
  }

  /** The files, in any folder, that an import ending in these steps could mean: `db/client` gives `src/db/client.ts`. */
  endingIn(steps: string): string[] {
    const end = `/${steps.replace(SCRIPT_EXTENSION, "").replace(/\/index$/, "")}`;
    const paths = this.#byModuleName().get(posix.basename(end)) ?? [];
    return paths.filter((path) => `/${withoutExtension(path)}`.endsWith(end));
  }

  /** The files with one of these names in a folder and above it, nearest first. */
  above(folder: string, ...names: string[]): string[] {
    for (const name of names) this.named(name);
    return upwardsFrom(folder)
      .flatMap((parent) => names.map((name) => joinPath(parent, name)))
      .filter((path) => this.isFile(path));
  }

  /** The text of a file that says how imports resolve. */
  settings(path: string): string {
    const content = this.snapshot.read(this.real(path));
    if (content.kind === "text") return content.text;
    throw new ProjectConfigError(`${path} ${content.kind === "unreadable" ? content.problem : "cannot be read"}`);
  }

  /** Runs `parse` unless the cache has its result for this text. `purpose` holds all else that the result depends on. */
  parsed<T>(path: string, purpose: string, parse: (text: string) => T): T {
    const key = digestOf(buildId, purpose, this.digest(path));
    const stored = this.#cache.get<T>(key);
    if (stored !== undefined) return stored;
    const result = parse(this.snapshot.text(path) ?? "");
    this.#cache.set(key, result);
    return result;
  }
}
