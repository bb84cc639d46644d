import { posix } from "node:path";
import { compareText } from "../../util/collections.js";
import { type Content, classify, classifyOversized, FILE_LIMIT, hasSecretName } from "./content.js";

export type EntryKind = "file" | "link" | "submodule";

/** The bytes of a file or the target of a link, the size of a file too large to load, or what went wrong. */
export type Loaded = Buffer | { size: number } | { problem: string };

export interface SnapshotSource {
  commit: string | null;
  tree: string | null;
  entries: ReadonlyMap<string, EntryKind>;
  /** Returns one result for each path, in order. */
  load(paths: readonly string[]): Loaded[];
}

const MAX_LINK_HOPS = 16;

/**
 * The files of a repository at one moment: a commit, the index, the working tree or a made-up example.
 * Every stage reads through this, so that the same content gives the same result wherever it is kept.
 */
export class Snapshot {
  /** The commit that this is, or that the working tree is based on. */
  readonly commit: string | null;
  /** The git tree id, or null when the content is not that of a commit. */
  readonly tree: string | null;
  /** Sorted, relative to the repository root, with forward slashes. */
  readonly paths: readonly string[];
  readonly linksAndSubmodules: readonly string[];
  #targets?: Map<string, Loaded | undefined>;
  readonly #source: SnapshotSource;
  readonly #contents = new Map<string, Content>();

  constructor(source: SnapshotSource) {
    this.#source = source;
    this.commit = source.commit;
    this.tree = source.tree;
    this.paths = [...source.entries.keys()].sort(compareText);
    this.linksAndSubmodules = this.paths.filter((path) => source.entries.get(path) !== "file");
  }

  static fromFiles(files: Readonly<Record<string, string>>): Snapshot {
    return new Snapshot({
      commit: null,
      tree: null,
      entries: new Map(Object.keys(files).map((path) => [path, "file"])),
      load: (paths) => paths.map((path) => Buffer.from(files[path] ?? "")),
    });
  }

  kindOf(path: string): EntryKind | undefined {
    return this.#source.entries.get(path);
  }

  /** The file at a path, or everything in the folder of that name. */
  pathsAt(path: string): string[] {
    if (this.kindOf(path)) return [path];
    return path === "." ? [...this.paths] : this.paths.filter((other) => other.startsWith(`${path}/`));
  }

  /** Loads files in bulk. Reading a commit's files one by one would start a process for each. */
  preload(paths: Iterable<string>): void {
    const wanted = [...new Set(paths)].filter(
      (path) => !this.#contents.has(path) && this.kindOf(path) === "file" && !hasSecretName(path),
    );
    if (wanted.length === 0) return;
    for (const [index, loaded] of this.#source.load(wanted).entries()) {
      const path = wanted[index] ?? "";
      this.#contents.set(path, contentOf(path, loaded));
    }
  }

  /** The files and links that have been loaded so far. */
  loadedPaths(): string[] {
    return [...this.#contents.keys(), ...(this.#targets?.keys() ?? [])];
  }

  /** Does not follow links: see `realPath`. */
  read(path: string): Content {
    const kind = this.kindOf(path);
    if (kind === "link" || kind === "submodule") return { kind: "omitted", reason: kind };
    if (kind && hasSecretName(path)) return { kind: "omitted", reason: "secret" };
    if (!this.#contents.has(path)) this.preload([path]);
    return this.#contents.get(path) ?? { kind: "unreadable", problem: "does not exist" };
  }

  /** The decoded text of a file, or null when there is none to be had. */
  text(path: string): string | null {
    const content = this.read(path);
    return content.kind === "text" ? content.text : null;
  }

  /** Follows the links in a path. Null when one leaves the repository or never ends. The result may not exist. */
  realPath(path: string, hops = 0): string | null {
    const steps = path.split("/");
    for (let depth = 1; depth <= steps.length; depth++) {
      const link = steps.slice(0, depth).join("/");
      if (this.kindOf(link) !== "link") continue;
      const target = this.#targetOf(link);
      if (!Buffer.isBuffer(target) || posix.isAbsolute(target.toString()) || hops === MAX_LINK_HOPS) return null;
      const next = posix.join(posix.dirname(link), target.toString(), ...steps.slice(depth)).replace(/\/$/, "");
      return next === ".." || next.startsWith("../") ? null : this.realPath(next, hops + 1);
    }
    return path;
  }

  #targetOf(link: string): Loaded | undefined {
    if (!this.#targets) {
      const links = this.linksAndSubmodules.filter((path) => this.kindOf(path) === "link");
      const loaded = this.#source.load(links);
      this.#targets = new Map(links.map((path, index) => [path, loaded[index]]));
    }
    return this.#targets.get(link);
  }
}

function contentOf(path: string, loaded: Loaded): Content {
  if (Buffer.isBuffer(loaded)) {
    return loaded.length > FILE_LIMIT ? classifyOversized(path, loaded.length) : classify(path, loaded);
  }
  return "size" in loaded ? classifyOversized(path, loaded.size) : { kind: "unreadable", problem: loaded.problem };
}
