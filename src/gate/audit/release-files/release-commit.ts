import { posix } from "node:path";
import { decodeText } from "../../../util/decode.js";
import { MIB } from "../../../util/files.js";
import { blobSizes, readBlobs } from "../../../util/git/blobs.js";
import { GitError, git, gitBytes, nulSeparated } from "../../../util/git/git.js";
import { type FileVersion, isChangelog, isKnownReleaseFile, isVersionEdit } from "./formats.js";

const SIZE_LIMIT = 32 * MIB;

/** Those of a commit's files in which it changes more than the project's own version or a changelog's text. */
export async function filesBeyondRelease(
  root: string,
  { from, to }: { from: string; to: string },
  touched: readonly string[],
): Promise<string[]> {
  const unknown = touched.filter((path) => !isKnownReleaseFile(path));
  if (unknown.length > 0) return unknown;
  const fields = nulSeparated(await git(root, ["diff-tree", "-r", "-z", "--no-renames", from, to]));
  const isReleaseEdit = (path: string) => {
    const row = fields[fields.indexOf(path) - 1] ?? "";
    const [oldMode, mode = "", oldBlob = "", blob = "", status] = row.slice(1).split(" ");
    if (status === "A") return mode === "100644" && isChangelog(path) && textOf(root, blob) !== null;
    if (oldMode !== mode || !mode.startsWith("100")) return false;
    if (isChangelog(path) && mode === "100644") return textOf(root, blob) !== null;
    const [before, after] = [versionOf(root, from, path, oldBlob), versionOf(root, to, path, blob)];
    return before !== null && after !== null && isVersionEdit(path, before, after);
  };
  return touched.filter((path) => !isReleaseEdit(path));
}

function textOf(root: string, blob: string): string | null {
  if ((blobSizes(root, [blob]).get(blob) ?? Number.POSITIVE_INFINITY) > SIZE_LIMIT) return null;
  const bytes = readBlobs(root, [blob]).get(blob);
  return bytes ? decodeText(bytes) : null;
}

function versionOf(root: string, commit: string, path: string, blob: string): FileVersion | null {
  const text = textOf(root, blob);
  const readRelative = (relative: string) => {
    try {
      return decodeText(gitBytes(root, ["cat-file", "blob", `${commit}:${posix.join(posix.dirname(path), relative)}`]));
    } catch (error) {
      if (error instanceof GitError) return null;
      throw error;
    }
  };
  return text === null ? null : { text, readRelative };
}
