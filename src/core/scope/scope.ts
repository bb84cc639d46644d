import { posix } from "node:path";
import { compareText } from "../../util/collections.js";
import type { Omission } from "./content.js";
import { expandFolders, includesOf, matchGlob, matchGlobs, matchScope, mayHoldMatch } from "./globs.js";
import { type LinkedPath, linkedPathsOf } from "./links.js";
import type { Snapshot } from "./snapshot.js";

/** The paths that a list of globs stands for in one snapshot. Nothing has been read yet. */
export interface Scope {
  /** Sorted. A link within the repository is replaced by what it points to, under that file's own name. */
  paths: string[];
  /** The links that were replaced. */
  aliases: LinkedPath[];
  /** Globs that match nothing, and so are probably mistyped or out of date. */
  emptyGlobs: string[];
}

export interface SourceFile {
  path: string;
  text: string;
}

export interface OmittedFile {
  path: string;
  reason: Omission;
}

export interface UnreadableFile {
  path: string;
  problem: string;
}

export interface ScopeContent {
  files: SourceFile[];
  omitted: OmittedFile[];
  unreadable: UnreadableFile[];
}

export function resolveScope(snapshot: Snapshot, globs: readonly string[], exclude: readonly string[]): Scope {
  const isExcluded = matchGlobs(exclude);
  const isInScope = matchScope(globs);
  const plain = snapshot.paths.filter(
    (path) => isInScope(path) && snapshot.kindOf(path) === "file" && !isExcluded(path),
  );
  const linked = snapshot.linksAndSubmodules
    .filter((path) => !isExcluded(path) && (isInScope(path) || mayHoldMatch(globs, path)))
    .flatMap((path) =>
      snapshot.kindOf(path) === "link" ? linkedPathsOf(snapshot, path, isExcluded) : [{ name: path, path }],
    )
    .filter(({ name, path }) => {
      // What is in a submodule, or behind a link to a folder elsewhere, cannot be matched. It is listed instead.
      const isOpaque =
        snapshot.kindOf(path) === "submodule" || (snapshot.kindOf(path) === "link" && !posix.extname(name));
      return !isExcluded(name) && (isInScope(name) || (isOpaque && mayHoldMatch(globs, name)));
    });
  const names = [...plain, ...linked.map(({ name }) => name)];
  return {
    paths: linked.length === 0 ? plain : [...new Set([...plain, ...linked.map(({ path }) => path)])].sort(compareText),
    aliases: linked.filter(({ name, path }) => name !== path),
    emptyGlobs: includesOf(globs)
      .flatMap(expandFolders)
      .filter((glob) => !names.some(matchGlob(glob))),
  };
}

/** Reads paths, and accounts for each one: as text, as left out on purpose, or as unreadable. */
export function readScope(snapshot: Snapshot, paths: readonly string[]): ScopeContent {
  snapshot.preload(paths);
  const content: ScopeContent = { files: [], omitted: [], unreadable: [] };
  for (const path of paths) {
    const read = snapshot.read(path);
    if (read.kind === "text") content.files.push({ path, text: read.text });
    else if (read.kind === "omitted") content.omitted.push({ path, reason: read.reason });
    else content.unreadable.push({ path, problem: read.problem });
  }
  return content;
}

export function describeUnreadable(files: readonly UnreadableFile[]): string {
  const problems = files.slice(0, 5).map(({ path, problem }) => `${path} ${problem}`);
  const more = files.length > problems.length ? `; and ${files.length - problems.length} more could not be read` : "";
  return `${problems.join("; ")}${more}. Fix the file, or add it to "exclude" in the spec.`;
}
