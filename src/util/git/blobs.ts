import { MIB } from "../files.js";
import { gitBytes } from "./git.js";
import { RecentObjects } from "./recent.js";

/** A larger read is of a whole scope, which is not asked for twice. */
const LARGEST_KEPT_READ = MIB / 4;
const recent = new RecentObjects<Buffer>(2 * MIB);

/** Reads many blobs with one process. A blob that the clone lacks is left out. */
export function readBlobs(root: string, ids: readonly string[]): Map<string, Buffer> {
  const { found: blobs, unread } = lookUp(root, ids, (blob): Buffer => Buffer.from(blob));
  if (unread.length === 0) return blobs;
  const output = gitBytes(root, ["cat-file", "--batch"], { input: `${unread.join("\n")}\n` });
  for (let at = 0; at < output.length; ) {
    const headerEnd = output.indexOf("\n", at);
    const [id = "", type, size] = output.toString("latin1", at, headerEnd).split(" ");
    at = headerEnd + 1;
    if (type === "missing") continue;
    const blob = output.subarray(at, at + Number(size));
    blobs.set(id, blob);
    if (type === "blob" && output.length <= LARGEST_KEPT_READ) recent.set(root, id, Buffer.from(blob), blob.length);
    at += Number(size) + 1;
  }
  return blobs;
}

/** The sizes of many blobs, without reading them. A blob that the clone lacks is left out. */
export function blobSizes(root: string, ids: readonly string[]): Map<string, number> {
  const { found: sizes, unread } = lookUp(root, ids, (blob) => blob.length);
  if (unread.length === 0) return sizes;
  const output = gitBytes(root, ["cat-file", "--batch-check"], { input: `${unread.join("\n")}\n` }).toString();
  for (const [, id = "", size] of output.matchAll(/^(\w+) blob (\d+)$/gm)) sizes.set(id, Number(size));
  return sizes;
}

function lookUp<V>(root: string, ids: readonly string[], valueFor: (blob: Buffer) => V) {
  const found = new Map<string, V>();
  for (const id of ids) {
    const blob = recent.get(root, id);
    if (blob) found.set(id, valueFor(blob));
  }
  return { found, unread: ids.filter((id) => !found.has(id)) };
}
