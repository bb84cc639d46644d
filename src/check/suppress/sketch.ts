// A sketch is a short sample of a file's lines, by which the file is recognised under another name without git.
// It holds the lowest digests of the lines (a bottom-k MinHash), so that two files are sampled at the same lines.
import { hash } from "node:crypto";
import { posix } from "node:path";
import type { Snapshot } from "../../core/scope/snapshot.js";
import { maskPrivateKeys } from "../../util/secrets.js";

const SAMPLE_SIZE = 16;
const DIGEST_LENGTH = 3;
const BOILERPLATE =
  /^\s*(\/\/|\/\*|\*|#|--|<!--|<\/?script\b|["']use \w+["']|(import|from|use|using|package|namespace)\s|(export|\}).*\bfrom\s*["']|(const|let|var)\s.*\brequire\()/;

/** Whether a line says something about which file it is in. Unrelated files share imports, licences and brackets. */
export function isDistinctive(line: string): boolean {
  return /[\p{L}\p{N}]/u.test(line) && !BOILERPLATE.test(line);
}

export function sketchOf(text: string): string {
  const all = maskPrivateKeys(text).split("\n");
  const distinctive = all.filter(isDistinctive);
  // Only the words count, since a formatter changes the punctuation, and so does moving a file with relative imports.
  const lines = (distinctive.length > 0 ? distinctive : all).map((line) => line.replace(/[^\p{L}\p{N}]+/gu, ""));
  const digests = [...new Set(lines)]
    .filter(Boolean)
    .map((line) => hash("sha256", line, "base64url").slice(0, DIGEST_LENGTH));
  return [...new Set(digests)].sort().slice(0, SAMPLE_SIZE).join("");
}

/** The sketch of a file, or of the files directly in a folder such as a Go package. Empty if there is no text. */
export function sketchAt(snapshot: Snapshot, path: string): string {
  const files = snapshot.pathsAt(path).filter((file) => file === path || posix.dirname(file) === path);
  snapshot.preload(files);
  return sketchOf(files.map((file) => snapshot.text(file) ?? "").join("\n"));
}

export function digestsIn(sketch: string): string[] {
  return sketch.match(new RegExp(`.{${DIGEST_LENGTH}}`, "g")) ?? [];
}

/** Up to 1 for the same lines. 0 unless most of the old lines are kept, and make up a third of the new file. */
export function similarity(before: readonly string[], after: readonly string[]): number {
  // A full sample says nothing about the digests above its last.
  const [limit] = [before, after].flatMap((sample) => sample[SAMPLE_SIZE - 1] ?? []).sort();
  const comparable = (sample: readonly string[]) => sample.filter((digest) => limit === undefined || digest <= limit);
  const [old, current] = [comparable(before), comparable(after)];
  const shared = old.filter((digest) => current.includes(digest)).length;
  return shared * 2 > old.length && shared * 3 >= current.length ? (2 * shared) / (old.length + current.length) : 0;
}
