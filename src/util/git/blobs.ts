import { gitBytes } from "./git.js";

/** Reads many blobs with one process. A blob that the clone lacks is left out. */
export function readBlobs(root: string, ids: readonly string[]): Map<string, Buffer> {
  const blobs = new Map<string, Buffer>();
  if (ids.length === 0) return blobs;
  const output = gitBytes(root, ["cat-file", "--batch"], { input: `${ids.join("\n")}\n` });
  for (let at = 0; at < output.length; ) {
    const headerEnd = output.indexOf("\n", at);
    const [id = "", type, size] = output.toString("latin1", at, headerEnd).split(" ");
    at = headerEnd + 1;
    if (type === "missing") continue;
    blobs.set(id, output.subarray(at, at + Number(size)));
    at += Number(size) + 1;
  }
  return blobs;
}

/** The sizes of many blobs, without reading them. A blob that the clone lacks is left out. */
export function blobSizes(root: string, ids: readonly string[]): Map<string, number> {
  if (ids.length === 0) return new Map();
  const output = gitBytes(root, ["cat-file", "--batch-check"], { input: `${ids.join("\n")}\n` }).toString();
  return new Map([...output.matchAll(/^(\w+) blob (\d+)$/gm)].map(([, id = "", size]) => [id, Number(size)]));
}
