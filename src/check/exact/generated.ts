import { posix } from "node:path";
import type { PathTest } from "../../core/scope/globs.js";
import type { Snapshot } from "../../core/scope/snapshot.js";
import { memo } from "../../util/memo.js";
import { load } from "../imports/load.js";
import { folderOf, joinPath, upwardsFrom } from "../imports/paths.js";

export const GITIGNORE = ".gitignore";

/**
 * Tests whether the project says that a path is meant to be absent, through `exclude` or a `.gitignore`. Like an
 * inline ignore, a line of a `.gitignore` counts only if `trusted` has it too, or a change could settle its own doubt.
 */
export function matchGenerated(snapshot: Snapshot, isExcluded: PathTest, trusted = snapshot): PathTest {
  const sides = [...new Set([snapshot, trusted])].map(matchIgnored);
  const isIgnored = (path: string) => sides.every((test) => test(path));
  // The extension of a missing file is a guess, so leaving out every file with that extension says nothing about it.
  return memo((path: string) => {
    const anyOther = `_${/(\.d)?\.\w+$/.exec(posix.basename(path))?.[0] ?? ""}`;
    return [isExcluded, isIgnored].some((isLeftOut) => isLeftOut(path) && !isLeftOut(anyOther));
  });
}

/** The nearest file with a line about the path, or about a folder above it, decides. */
function matchIgnored(snapshot: Snapshot): PathTest {
  const rulesIn = memo((folder: string) => {
    const file = joinPath(folder, GITIGNORE);
    const text = snapshot.kindOf(file) === "file" ? snapshot.text(file) : null;
    if (text === null) return undefined;
    const ignore: typeof import("ignore") = load("ignore");
    return ignore({ ignorecase: false, allowRelativePaths: true }).add(text);
  });
  return (path) => {
    for (const folder of upwardsFrom(folderOf(path))) {
      const rules = rulesIn(folder);
      const below = folder === "." ? path : path.slice(folder.length + 1);
      if (rules?.ignores(below)) return true;
      const steps = [
        below,
        ...upwardsFrom(folderOf(below))
          .slice(0, -1)
          .map((parent) => `${parent}/`),
      ];
      if (steps.some((step) => rules?.test(step).unignored)) return false;
    }
    return false;
  };
}
