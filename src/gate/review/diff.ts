import type { DiffLine } from "../../adapters/forges/review-writer.js";
import { git } from "../../util/git/git.js";
import { renamesBetween } from "../../util/git/repository.js";

export type DiffLineFinder = (path: string, line: number) => Promise<DiffLine | null>;

/** Gives a function that finds a line of the head in the diff, with three lines of context, as forges show it. */
export function diffLines(root: string, base: string, head: string): DiffLineFinder {
  const files = new Map<string, Promise<DiffLine[]>>();
  let renames: Promise<Map<string, string>> | undefined;
  const read = async (path: string) => {
    renames ??= renamesBetween(root, base, head);
    const oldPath = (await renames).get(path) ?? path;
    // No setting of the clone may change the hunks, or start a program on the pull request's files.
    const plain = ["--no-ext-diff", "--no-textconv", "--no-color", "--diff-algorithm=myers", "--inter-hunk-context=0"];
    const args = ["diff", ...plain, "--find-renames", "--unified=3", base, head, "--", oldPath, path];
    const patch = await git(root, args, { env: { GIT_LITERAL_PATHSPECS: "1" } });
    return linesOfPatch(patch).map((line) => ({ path, oldPath, ...line }));
  };
  return async (path, line) => {
    const lines = files.get(path) ?? read(path);
    files.set(path, lines);
    return (await lines).find((shown) => shown.line === line) ?? null;
  };
}

function linesOfPatch(patch: string): Pick<DiffLine, "line" | "oldLine">[] {
  const lines: Pick<DiffLine, "line" | "oldLine">[] = [];
  let [oldLine, line, left] = [0, 0, 0];
  for (const row of patch.split("\n")) {
    const hunk = /^@@ -(\d+)(?:,\d+)? \+(\d+)(?:,(\d+))? @@/.exec(row);
    if (hunk) [oldLine, line, left] = [Number(hunk[1]), Number(hunk[2]), Number(hunk[3] ?? 1)];
    else if (left === 0 || row.startsWith("\\")) continue;
    else if (row.startsWith("-")) oldLine++;
    else {
      lines.push({ line: line++, oldLine: row.startsWith("+") ? null : oldLine++ });
      left--;
    }
  }
  return lines;
}
