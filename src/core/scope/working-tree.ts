import { lstatSync, readFileSync, readlinkSync, type Stats } from "node:fs";
import { join } from "node:path";
import { codeOf, UserError } from "../../util/errors.js";
import { describeFileError } from "../../util/files.js";
import { git, nulSeparated, runGit } from "../../util/git/git.js";
import { type IndexEntry, listIndex, loadBlobs } from "./committed.js";
import { FILE_LIMIT } from "./content.js";
import { type EntryKind, type Loaded, Snapshot } from "./snapshot.js";

const STATUS = ["status", "--porcelain", "-z", "--untracked-files=all", "--no-renames", "--ignore-submodules=dirty"];

/** Tracked files, and untracked ones that git does not ignore, as they are on disk. */
export async function workingTreeSnapshot(root: string): Promise<Snapshot> {
  const [status, index, head] = await Promise.all([
    runGit(root, STATUS),
    listIndex(root),
    runGit(root, ["rev-parse", "HEAD", "HEAD^{tree}"]),
  ]);
  // Git only warns about a folder that it cannot list, and whatever is in there would go unread.
  if (status.status !== 0 || status.stderr.includes("could not open directory")) {
    throw new UserError(`Cannot list the working tree: ${status.stderr.trim()}`);
  }
  const rows = nulSeparated(status.stdout.toString());
  const changed = rows.map((row) => row.slice(3));
  const unwatched = index.filter((entry) => entry.isUnwatched);
  const entries = new Map(index.map(({ path, kind }) => [path, kind]));
  // Git's answer is trusted here, since a path may still resolve through a link that replaced its folder. In a conflict,
  // "UD" or "DD", the letters are about the two sides and not about the disk.
  const deleted = new Set(rows.flatMap((row) => (/^[^UD]D/.test(row) ? [row.slice(3)] : [])));
  for (const path of [...changed, ...unwatched.map((entry) => entry.path)]) {
    const kind = deleted.has(path) ? null : kindOnDisk(root, path, entries.get(path));
    if (kind) entries.set(path.replace(/\/$/, ""), kind);
    else entries.delete(path);
  }

  // A sparse checkout leaves files out without deleting them from the repository.
  const absent = new Map(
    unwatched.flatMap((entry) => (entry.isSparse && !entries.has(entry.path) ? [[entry.path, entry]] : [])),
  );
  for (const { path, kind } of absent.values()) entries.set(path, kind);

  const [commit = null, tree = null] = head.status === 0 ? head.stdout.toString().trim().split("\n") : [];
  const onDisk = unwatched.filter(({ path }) => !absent.has(path));
  const isClean = changed.length === 0 && (await areUnedited(root, onDisk, entries));
  return new Snapshot({
    commit,
    tree: isClean ? tree : null,
    entries,
    load(paths) {
      const ids = paths.flatMap((path) => absent.get(path)?.id ?? []);
      const blobs = loadBlobs(root, ids).values();
      return paths.map((path) => (absent.has(path) && blobs.next().value) || loadFromDisk(root, path));
    },
  });
}

/** A folder that is not under git. */
export async function folderSnapshot(root: string): Promise<Snapshot> {
  const { default: glob } = await import("fast-glob");
  const ignore = ["**/.git/**", "**/node_modules/**"];
  const options = {
    cwd: root,
    dot: true,
    onlyFiles: false,
    followSymbolicLinks: false,
    objectMode: true,
    ignore,
  } as const;
  const found = await glob("**", options).catch((error: unknown) => {
    throw new UserError(`Cannot list the files of ${root}: ${describeFileError(error)}.`, { cause: error });
  });
  const files = found.filter(({ dirent }) => dirent.isFile() || dirent.isSymbolicLink());
  return new Snapshot({
    commit: null,
    tree: null,
    entries: new Map(files.map(({ path, dirent }) => [path, dirent.isFile() ? "file" : "link"])),
    load: (paths) => paths.map((path) => loadFromDisk(root, path)),
  });
}

function kindOnDisk(root: string, path: string, indexed: EntryKind | undefined): EntryKind | null {
  let stats: Stats;
  try {
    stats = lstatSync(join(root, path));
  } catch (error) {
    // A name that is not UTF-8 cannot be opened from here. It stays listed, and so counts as unreadable.
    const isGone = ["ENOENT", "ENOTDIR"].includes(codeOf(error) ?? "") && !path.includes("\uFFFD");
    return isGone ? null : "file";
  }
  // Git lists a repository nested in this one as a folder, with a final slash.
  if (stats.isDirectory()) return indexed === "submodule" || path.endsWith("/") ? "submodule" : null;
  return stats.isSymbolicLink() ? "link" : "file";
}

async function areUnedited(root: string, files: IndexEntry[], entries: Map<string, EntryKind>): Promise<boolean> {
  if (files.length === 0) return true;
  if (files.some(({ path }) => entries.get(path) !== "file")) return false;
  const input = `${files.map(({ path }) => path).join("\n")}\n`;
  return (await git(root, ["hash-object", "--stdin-paths"], { input })) === files.map(({ id }) => id).join("\n");
}

function loadFromDisk(root: string, path: string): Loaded {
  const file = join(root, path);
  try {
    const stats = lstatSync(file);
    if (stats.isSymbolicLink()) return readlinkSync(file, "buffer");
    if (!stats.isFile()) return { problem: "is not a regular file" };
    return stats.size > FILE_LIMIT ? { size: stats.size } : readFileSync(file);
  } catch (error) {
    return { problem: `cannot be read (${describeFileError(error)})` };
  }
}
