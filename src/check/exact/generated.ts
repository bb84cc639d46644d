import { posix } from "node:path";
import { matchGlob, type PathTest } from "../../core/scope/globs.js";
import type { Snapshot } from "../../core/scope/snapshot.js";
import { linesOf } from "../../util/decode.js";
import { memo } from "../../util/memo.js";
import { folderOf, joinPath, upwardsFrom } from "../imports/paths.js";

/** Tests whether the project says that a path is meant to be absent, through `exclude` or a `.gitignore`. */
export function matchGenerated(snapshot: Snapshot, isExcluded: PathTest): PathTest {
  const rulesIn = memo((folder: string) => {
    const file = joinPath(folder, ".gitignore");
    const text = snapshot.kindOf(file) === "file" ? snapshot.text(file) : null;
    return linesOf(text ?? "").flatMap((line) => gitignoreRule(folder, line) ?? []);
  });
  const isIgnored = (path: string) =>
    upwardsFrom(folderOf(path))
      .reverse()
      .flatMap(rulesIn)
      .findLast(({ matches }) => matches(path))?.ignores === true;
  // The extension of a missing file is a guess, so leaving out every file with that extension says nothing about it.
  return memo((path: string) => {
    const anyOther = `_${/(\.d)?\.\w+$/.exec(posix.basename(path))?.[0] ?? ""}`;
    return [isExcluded, isIgnored].some((isLeftOut) => isLeftOut(path) && !isLeftOut(anyOther));
  });
}

function gitignoreRule(folder: string, line: string): { matches: PathTest; ignores: boolean } | undefined {
  const [, negation, pattern] = /^(!?)([^#\s].*)$/.exec(line.trimEnd()) ?? [];
  if (pattern === undefined) return undefined;
  const name = pattern.replace(/\/$/, "");
  const glob = joinPath(folder, name.includes("/") ? "" : "**", name);
  const tests = [matchGlob(`${glob}/**`), ...(name === pattern ? [matchGlob(glob)] : [])];
  return { matches: (path) => tests.some((test) => test(path)), ignores: !negation };
}
