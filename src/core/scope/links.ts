import type { PathTest } from "./globs.js";
import type { Snapshot } from "./snapshot.js";

/** A name that a file has by way of a link. */
export interface LinkedPath {
  name: string;
  path: string;
}

/** A link behind this many others is reported instead of followed, since the names multiply with each. */
const MAX_FOLDER_LINKS = 3;

/**
 * The files that a link gives a name to, each under that name. A link that leads out of the repository, to nothing
 * or only to excluded files stands for itself.
 */
export function linkedPathsOf(
  snapshot: Snapshot,
  link: string,
  isExcluded: PathTest,
  through: string[] = [],
): LinkedPath[] {
  const real = snapshot.realPath(link);
  const targets = real === null ? [] : snapshot.pathsAt(real).filter((path) => !isExcluded(path));
  if (real === null || targets.length === 0) return [{ name: link, path: link }];
  return targets.flatMap((path) => {
    const rename = (name: string) => link + (real === "." ? `/${name}` : name.slice(real.length));
    if (snapshot.kindOf(path) !== "link") return [{ name: rename(path), path }];
    if (path === link || through.includes(path)) return [];
    const further =
      through.length < MAX_FOLDER_LINKS
        ? linkedPathsOf(snapshot, path, isExcluded, [...through, link])
        : [{ name: path, path }];
    return further.map((alias) => ({ name: rename(alias.name), path: alias.path }));
  });
}
