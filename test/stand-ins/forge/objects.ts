// Git's loose objects, read and written in this process: starting git for each would take most of the tests' time.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { deflateSync, inflateSync } from "node:zlib";

export interface GitObject {
  type: string;
  body: Buffer;
}

export interface TreeEntry {
  mode: string;
  /** Its bytes, as Latin-1. */
  name: string;
  id: string;
}

export const TREE_MODE = "40000";
const SUBMODULE_MODE = "160000";

export class LooseObjects {
  readonly #known = new Map<string, GitObject>();

  constructor(readonly gitDir: string) {}

  /** Null for an object that is packed or missing. */
  read(id: string): GitObject | null {
    const known = this.#known.get(id);
    if (known || !existsSync(this.#fileOf(id))) return known ?? null;
    const whole = inflateSync(readFileSync(this.#fileOf(id)));
    const object = {
      type: whole.toString("latin1", 0, whole.indexOf(" ")),
      body: whole.subarray(whole.indexOf(0) + 1),
    };
    this.#known.set(id, object);
    return object;
  }

  write({ type, body }: GitObject): string {
    const whole = Buffer.concat([Buffer.from(`${type} ${body.length}\0`), body]);
    const id = createHash("sha1").update(whole).digest("hex");
    if (!existsSync(this.#fileOf(id))) replaceFile(this.gitDir, this.#fileOf(id), deflateSync(whole, { level: 1 }));
    this.#known.set(id, { type, body });
    return id;
  }

  /** All that these objects reach, themselves included. Null when any of it is packed or missing. */
  reachableFrom(ids: Iterable<string>, linksOf = allLinksOf): Map<string, GitObject> | null {
    const reached = new Map<string, GitObject>();
    const queue = new Set(ids);
    for (const id of queue) {
      const object = this.read(id);
      if (!object) return null;
      reached.set(id, object);
      for (const link of linksOf(object)) queue.add(link);
    }
    return reached;
  }

  #fileOf(id: string): string {
    return join(this.gitDir, "objects", id.slice(0, 2), id.slice(2));
  }
}

/** In one step, since a git process may be reading the repository. */
export function replaceFile(gitDir: string, file: string, content: string | Buffer): void {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(join(gitDir, "incoming"), content);
  renameSync(join(gitDir, "incoming"), file);
}

/** The values of a commit's or a tag's header lines of that name. */
export function headersOf({ body }: GitObject, name: string): string[] {
  const lines = body.toString("latin1", 0, body.indexOf("\n\n")).split("\n");
  return lines.filter((line) => line.startsWith(`${name} `)).map((line) => line.slice(name.length + 1));
}

export function parentsOf(commit: GitObject): string[] {
  return headersOf(commit, "parent");
}

export function entriesOf({ body }: GitObject): TreeEntry[] {
  const rows = body.toString("latin1").matchAll(/(\d+) ([^\0]+)\0(.{20})/gs);
  return [...rows].map(([, mode = "", name = "", id = ""]) => ({
    mode,
    name,
    id: Buffer.from(id, "latin1").toString("hex"),
  }));
}

export function treeOf(entries: readonly TreeEntry[]): GitObject {
  const sortKey = ({ mode, name }: TreeEntry) => (mode === TREE_MODE ? `${name}/` : name);
  const rows = entries
    .toSorted((a, b) => (sortKey(a) < sortKey(b) ? -1 : 1))
    .flatMap(({ mode, name, id }) => [Buffer.from(`${mode} ${name}\0`, "latin1"), Buffer.from(id, "hex")]);
  return { type: "tree", body: Buffer.concat(rows) };
}

function allLinksOf(object: GitObject): string[] {
  if (object.type === "blob") return [];
  if (object.type === "tree") return entriesOf(object).flatMap(({ mode, id }) => (mode === SUBMODULE_MODE ? [] : id));
  return ["tree", "parent", "object"].flatMap((name) => headersOf(object, name));
}
