import { matchGlob } from "../../../../core/scope/globs.js";
import { localFile, type Resolution } from "../../edge.js";
import { joinPath } from "../../paths.js";
import type { SourceTree } from "../../source-tree.js";
import { expressionOf } from "../configs/values.js";
import type { JavascriptImport } from "../syntax/collect.js";
import type { Origin } from "./locate.js";
import type { Resolver } from "./resolve.js";

/** No file has this name, so resolving it tells where its folder is. */
const PLACEHOLDER = "\u0001";

/** The files that `import.meta.glob` or `require.context` brings in. Neither imports the file that it is in. */
export function resolveGlob(
  project: SourceTree,
  resolver: Resolver,
  from: string,
  origin: Origin,
  { specifier, glob }: JavascriptImport,
): Resolution[] {
  const placed = (pattern: string): { folder: string; matches(path: string): boolean; doubts: Resolution[] } => {
    const [, start = "", rest = ""] = /^((?:[^*?{([/]*\/)*)(.*)$/s.exec(pattern) ?? [];
    const [home = "."] = resolver.workspace.around(origin.folder);
    // In Vite, a leading slash is the project's root.
    const found = /^\/|^$/.test(start) ? [] : resolver.resolve(origin, start + PLACEHOLDER);
    const known = found.find(({ kind, doubt }) => kind === "unresolved" && !doubt);
    const folder = joinPath(known ? known.target.slice(0, -PLACEHOLDER.length) || "." : joinPath(home, start));
    const test = matchGlob(rest);
    const matches = (path: string) =>
      folder === "." ? test(path) : path.startsWith(`${folder}/`) && test(path.slice(folder.length + 1));
    return {
      folder,
      matches,
      doubts: known ? [] : found.map((one) => ({ ...one, target: pattern, aliasName: undefined })),
    };
  };
  const { folder, matches, doubts } = placed(specifier);
  if (doubts.length > 0) return doubts;
  const exceptions = glob?.except.map(placed) ?? [];
  const filter = glob?.filter === undefined ? undefined : expressionOf(glob.filter);
  return (folder === "." ? project.snapshot.paths : project.snapshot.pathsAt(folder))
    .filter((path) => path !== from && matches(path) && !exceptions.some((other) => other.matches(path)))
    .filter((path) => filter?.test(`./${folder === "." ? path : path.slice(folder.length + 1)}`) ?? true)
    .map((path) => resolver.withOwner(origin, localFile(path)));
}
