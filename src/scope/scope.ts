import { compareText } from "../base/collections.js";
import type { Omission } from "./content.js";
import { includesOf, matchGlob, matchGlobs, matchScope } from "./globs.js";
import type { Snapshot } from "./snapshot.js";

/** The paths that a list of globs stands for in one snapshot. Nothing has been read yet. */
export interface Scope {
  /** Sorted. A link within the repository is replaced by what it points to, under that file's own name. */
  paths: string[];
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
  const matched = snapshot.paths.filter(matchScope(globs)).filter((path) => !isExcluded(path));
  const reached = new Set(matched);
  const followed = new Set<string>();
  // A Set visits what is added while it is walked, so links among a link's targets are followed too.
  for (const path of reached) {
    const real = snapshot.kindOf(path) === "link" ? snapshot.realPath(path) : null;
    const targets = real === null ? [] : snapshot.pathsAt(real);
    if (targets.length > 0) followed.add(path);
    for (const target of targets) if (!isExcluded(target)) reached.add(target);
  }
  return {
    paths: [...reached].filter((path) => !followed.has(path)).sort(compareText),
    emptyGlobs: includesOf(globs).filter((glob) => !matched.some(matchGlob(glob))),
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
  const more = files.length > problems.length ? `; so it goes for ${files.length - problems.length} more` : "";
  return `${problems.join("; ")}${more}. Mend it, or add it to "exclude" in the spec.`;
}
