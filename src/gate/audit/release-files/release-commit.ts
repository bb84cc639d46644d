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
    const isText = () => {
      const bytes = bytesOf(root, blob);
      return bytes !== undefined && decodeText(bytes) !== null;
    };
    if (status === "A") return mode === "100644" && isChangelog(path) && isText();
    if (oldMode !== mode || !mode.startsWith("100")) return false;
    if (isChangelog(path) && mode === "100644") return isText();
    const [oldBytes, bytes] = [bytesOf(root, oldBlob), bytesOf(root, blob)];
    if (!oldBytes || !bytes || !isSavedAlike(oldBytes, bytes)) return false;
    const [before, after] = [versionOf(root, from, path, oldBytes), versionOf(root, to, path, bytes)];
    return before !== null && after !== null && isVersionEdit(path, before, after);
  };
  return touched.filter((path) => !isReleaseEdit(path));
}

function bytesOf(root: string, blob: string): Buffer | undefined {
  if ((blobSizes(root, [blob]).get(blob) ?? Number.POSITIVE_INFINITY) > SIZE_LIMIT) return undefined;
  return readBlobs(root, [blob]).get(blob);
}

/**
 * Decoding hides two edits that matter to a compiler: a change to or from UTF-16, and a lone CR, which does not end a
 * `//` comment in Go or Rust and so can switch off the next line.
 */
function isSavedAlike(before: Buffer, after: Buffer): boolean {
  const hasLoneCr = (bytes: Buffer) => /\r(?!\0?\n)/.test(bytes.toString("latin1"));
  return before.includes(0) === after.includes(0) && !hasLoneCr(before) && !hasLoneCr(after);
}

function versionOf(root: string, commit: string, path: string, bytes: Buffer): FileVersion | null {
  const text = decodeText(bytes);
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
