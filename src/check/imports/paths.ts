import { posix } from "node:path";

/** The root of the repository is ".". */
export const folderOf = posix.dirname;

export function joinPath(...parts: string[]): string {
  return posix.join(...parts).replace(/(?<=.)\/$/, "");
}

/** A folder and those above it, ending with the root. */
export function upwardsFrom(folder: string): string[] {
  return folder === "." || folder === "/" ? [folder] : [folder, ...upwardsFrom(folderOf(folder))];
}

export function isInside(folder: string, path: string): boolean {
  return folder === "." || path === folder || path.startsWith(`${folder}/`);
}

/** Sorts paths by how many leading folders they share with `from`, most first. */
export function nearestFirst(from: string, paths: readonly string[]): string[] {
  const above = upwardsFrom(from);
  const distance = (path: string) => above.findIndex((folder) => isInside(folder, path));
  return paths.toSorted((a, b) => distance(a) - distance(b));
}
