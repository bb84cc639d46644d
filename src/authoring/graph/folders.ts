import { LANGUAGES } from "../../check/imports/languages.js";
import { groupBy } from "../../util/collections.js";

/** Folders that only hold the real parts of a project. */
const CONTAINERS = /(^|\/)(src|source|packages|crates|apps|libs|services|modules|internal|pkg|cmd)$/;
/** A folder with more of the code than this says too little as one box. */
const LARGEST_SHARE = 0.4;
/** A workspace member was made a unit on purpose, so it has to be larger before it is split. */
const LARGEST_MEMBER_SHARE = 2 / 3;
const MANIFESTS = LANGUAGES.flatMap(({ conventions }) => conventions.manifests);

export interface Folder {
  /** Empty for the root. */
  path: string;
  files: string[];
  /** Its subfolders stand by themselves, so these are only the files that lie directly in it. */
  isOpened: boolean;
}

/** Divides files among the folders that a maintainer would name: to a given depth, or as deep as it takes. */
export function groupIntoFolders(
  paths: readonly string[],
  isFile: (path: string) => boolean,
  depth?: number,
): Folder[] {
  const largestShareOf = (path: string) =>
    MANIFESTS.some((name) => isFile(`${path}/${name}`)) ? LARGEST_MEMBER_SHARE : LARGEST_SHARE;
  const visit = (path: string, files: string[], level: number): Folder[] => {
    const start = path === "" ? 0 : path.length + 1;
    const inside = groupBy(files, (file) => file.slice(0, Math.max(file.indexOf("/", start), start - 1, 0)));
    const hasSubfolders = inside.size > 1 || !inside.has(path);
    const isWorthOpening =
      depth === undefined ? CONTAINERS.test(path) || files.length > paths.length * largestShareOf(path) : level < depth;
    if (!hasSubfolders || !isWorthOpening) return [{ path, files, isOpened: false }];
    return [...inside].flatMap(([child, held]) =>
      child === path ? [{ path, files: held, isOpened: true }] : visit(child, held, level + 1),
    );
  };
  return paths.length === 0 ? [] : visit("", [...paths], 0);
}
