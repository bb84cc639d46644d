import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, sep } from "node:path";
import { git, nulSeparated } from "./git.js";

/** A path as git spells it, from the root. Null when it lies outside. */
export function pathFromRoot(root: string, path: string): string | null {
  const inside = relative(root, path).split(sep).join("/");
  return inside === ".." || inside.startsWith("../") || isAbsolute(inside) ? null : inside;
}

/** Resolves the links in a path whose end may not exist yet. */
export function realLocation(path: string): string {
  if (existsSync(path)) return realpathSync(path);
  return dirname(path) === path ? path : join(realLocation(dirname(path)), basename(path));
}

/** A tracked path that is in this folder, or that the folder is reached through. Null when git supplies none of it. */
export async function trackedAt(root: string, folder: string): Promise<string | null> {
  // Without regard to case, as some file systems are.
  const places = [folder, realLocation(folder)].flatMap((path) => pathFromRoot(root, path)?.toLowerCase() ?? []);
  if (places.length === 0) return null;
  const overlaps = (path: string) => (place: string) =>
    place === "" || `${path}/`.startsWith(`${place}/`) || place.startsWith(`${path}/`);
  const tracked = nulSeparated(await git(root, ["ls-files", "-z"]));
  return tracked.find((path) => places.some(overlaps(path.toLowerCase()))) ?? null;
}
