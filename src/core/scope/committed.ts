import { UserError } from "../../util/errors.js";
import { MIB } from "../../util/files.js";
import { blobSizes, readBlobs } from "../../util/git/blobs.js";
import { git, nulSeparated } from "../../util/git/git.js";
import { RecentObjects } from "../../util/git/recent.js";
import { findCommit } from "../../util/git/repository.js";
import { FILE_LIMIT } from "./content.js";
import { type EntryKind, type Loaded, Snapshot } from "./snapshot.js";

export interface GitEntry {
  path: string;
  kind: EntryKind;
  id: string;
}

export interface IndexEntry extends GitEntry {
  isUnmerged: boolean;
  /** Marked skip-worktree, as a sparse checkout does. */
  isSparse: boolean;
  /** Marked so that `git status` does not look at the file. */
  isUnwatched: boolean;
}

const recentTrees = new RecentObjects<[listing: string, tree: string]>(8 * MIB);

/** A commit, without checking it out. `commit` is a full id. */
export async function commitSnapshot(root: string, commit: string): Promise<Snapshot> {
  const [listing, tree] =
    recentTrees.get(root, commit) ??
    (await Promise.all([
      git(root, ["ls-tree", "-r", "-z", "--full-tree", commit]),
      git(root, ["rev-parse", `${commit}^{tree}`]),
    ]));
  recentTrees.set(root, commit, [listing, tree], listing.length);
  const entries = nulSeparated(listing).map((row) => {
    const { fields, path } = splitRow(row);
    return { path, kind: kindOf(fields[0]), id: fields[2] ?? "" };
  });
  return snapshotOf(root, entries, commit, tree);
}

/** What is about to be committed. */
export async function stagedSnapshot(root: string): Promise<Snapshot> {
  const [entries, head] = await Promise.all([listIndex(root), findCommit(root, "HEAD")]);
  const unmerged = entries.find((entry) => entry.isUnmerged);
  if (unmerged) throw new UserError(`${unmerged.path} has a merge conflict. Resolve it and stage the file.`);
  return snapshotOf(root, entries, head, null);
}

export async function listIndex(root: string): Promise<IndexEntry[]> {
  return nulSeparated(await git(root, ["ls-files", "--stage", "-v", "-z"])).map((row) => {
    const { fields, path } = splitRow(row);
    const [tag = "", mode, id = "", stage] = fields;
    const isSparse = tag.toUpperCase() === "S";
    return { path, kind: kindOf(mode), id, isUnmerged: stage !== "0", isSparse, isUnwatched: isSparse || tag === "h" };
  });
}

export function loadBlobs(root: string, ids: readonly string[]): Loaded[] {
  const sizes = blobSizes(root, ids);
  const fitting = [...sizes].flatMap(([id, size]) => (size <= FILE_LIMIT ? [id] : []));
  const blobs = readBlobs(root, fitting);
  return ids.map((id) => {
    const size = sizes.get(id);
    return blobs.get(id) ?? (size === undefined ? { problem: "is missing from this clone" } : { size });
  });
}

function snapshotOf(root: string, entries: readonly GitEntry[], commit: string | null, tree: string | null): Snapshot {
  const ids = new Map(entries.map(({ path, id }) => [path, id]));
  const idOf = (path: string) => ids.get(path) ?? "";
  return new Snapshot({
    commit,
    tree,
    entries: new Map(entries.map(({ path, kind }) => [path, kind])),
    load: (paths) => loadBlobs(root, paths.map(idOf)),
  });
}

function splitRow(row: string): { fields: string[]; path: string } {
  const tab = row.indexOf("\t");
  return { fields: row.slice(0, tab).split(" "), path: row.slice(tab + 1) };
}

function kindOf(mode: string | undefined): EntryKind {
  if (mode === "160000") return "submodule";
  return mode === "120000" ? "link" : "file";
}
