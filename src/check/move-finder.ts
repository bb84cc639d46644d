import { posix } from "node:path";
import type { Snapshot } from "../core/scope/snapshot.js";
import { groupBy } from "../util/collections.js";
import { once } from "../util/memo.js";

/** The files before and after a change, and the old paths by new path. */
export interface FileMoves {
  before: Snapshot;
  after: Snapshot;
  renames: ReadonlyMap<string, string>;
}

/** Where a file that is gone may have gone. Git sees no rename to a file that is untracked or much changed. */
export function moveFinder({ before, after, renames }: FileMoves): (path: string) => string[] {
  const newPaths = new Map([...renames].map(([to, from]) => [from, to]));
  const added = once(() =>
    groupBy(
      after.paths.filter((path) => !before.kindOf(path) && !renames.has(path)),
      (path) => posix.basename(path),
    ),
  );
  return (path) => {
    const renamed = newPaths.get(path);
    return renamed === undefined ? (added().get(posix.basename(path)) ?? []) : [renamed];
  };
}
