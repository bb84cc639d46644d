import { git, nulSeparated } from "../../util/git/git.js";
import { renamesBetween } from "../../util/git/repository.js";
import { listSome } from "../../util/text.js";
import type { FixRun } from "./record.js";

export type RemovedFiles = Pick<FixRun, "deleted" | "moved">;

const MAX_NAMED = 20;

/** The files that the latest attempt deletes or moves. Either can satisfy a rule and still be the wrong thing to do. */
export async function removedFilesOf(root: string, { start, work }: FixRun): Promise<RemovedFiles> {
  const moved = [...(await renamesBetween(root, start, work))].map(([to, from]) => ({ from, to }));
  const args = ["diff-tree", "-r", "-z", "--name-only", "--no-renames", "--diff-filter=D", start, work];
  const deleted = nulSeparated(await git(root, args)).filter((path) => !moved.some(({ from }) => from === path));
  return { deleted: deleted.length > 0 ? deleted : undefined, moved: moved.length > 0 ? moved : undefined };
}

/** Up to two sentences. `show` formats a path. */
export function describeRemovedFiles(
  { deleted = [], moved = [] }: RemovedFiles,
  show = (path: string) => path,
): string[] {
  const moves = moved.map(({ from, to }) => `${show(from)} to ${show(to)}`);
  return [
    ...(deleted.length > 0
      ? [
          `It deletes ${listSome(
            deleted.map((path) => show(path)),
            MAX_NAMED,
          )}.`,
        ]
      : []),
    ...(moves.length > 0 ? [`It moves ${listSome(moves, MAX_NAMED)}.`] : []),
  ];
}
