// A change is judged by the trusted rules, whose globs name the old place of a folder that it renames. Those globs
// follow the folder where the change's own spec names the new place and the files are seen to have moved there.
// Nothing else is taken from that spec, so each rule asks the same of the same code.
import { expandFolders, includesOf, matchGlob } from "../core/scope/globs.js";
import { ALL_KEYS, checkKey, RULE_KEYS } from "../core/spec/check-keys.js";
import type { Check, Invariant, Spec } from "../core/spec/spec.js";
import { type FileMoves, moveFinder } from "./move-finder.js";

export interface FollowedRules {
  spec: Spec;
  /** The trusted spec as it is written. */
  original: Spec;
  /** The invariants that were deleted together with all the files that they are about. */
  deletedIds: string[];
}

/** `own` is the spec among the checked files. */
export function followMoves(trusted: Spec, own: Spec, moves: FileMoves): FollowedRules {
  const deletedIds: string[] = [];
  const invariants = trusted.invariants.map((rule): Invariant => {
    const edited = own.invariants.find(({ id }) => id === rule.id);
    const scope = followList(rule.scope, edited?.scope ?? [], moves);
    const check = rule.check && followCheck(rule.check, edited?.check ?? {}, moves);
    const lostScope = includesOf(rule.scope).length > 0 && includesOf(scope).length === 0;
    const lostTargets = rule.kind === "must" && check !== undefined && !RULE_KEYS.some((key) => check[key]);
    if (!lostScope && !lostTargets) return { ...rule, scope, ...(check && { check }) };
    // A rule that stays, with other globs, is about code that cannot be told to be the same.
    if (!edited) deletedIds.push(rule.id);
    return rule;
  });
  const exclude = followList(trusted.exclude, own.exclude, moves);
  return { spec: { ...trusted, exclude, invariants }, original: trusted, deletedIds };
}

function followCheck(check: Check, edited: Check, moves: FileMoves): Check {
  const followed: Record<string, unknown> = { ...check };
  for (const key of ALL_KEYS.filter((known) => checkKey(known).value !== "strings")) {
    const globs: unknown = check[key];
    if (!Array.isArray(globs) || globs.length === 0) continue;
    const hints = [edited[key]].flat(2).filter((glob) => typeof glob === "string");
    const list = followNested(globs, hints, moves);
    const isEmptied = includesOf(list.flat()).length === 0 && !checkKey(key).appliesWhenEmpty;
    followed[key] = isEmptied ? undefined : list;
  }
  return followed as Check;
}

function followNested(items: readonly (string | string[])[], hints: readonly string[], moves: FileMoves) {
  return items.flatMap((item): (string | string[])[] =>
    typeof item === "string" ? followList([item], hints, moves) : [followList(item, hints, moves)],
  );
}

function followList(globs: readonly string[], edited: readonly string[], moves: FileMoves): string[] {
  const hints = edited.flatMap(expandFolders);
  return globs.flatMap((written) => {
    const parts = expandFolders(written);
    const followed = parts.map((glob) => (hints.includes(glob) ? null : followGlob(glob, hints, moves)));
    return followed.some(Boolean) ? parts.flatMap((glob, at) => followed[at] ?? [glob]) : [written];
  });
}

/** The globs that take its place: none if its files were deleted. Null leaves it as it is. */
function followGlob(glob: string, hints: readonly string[], moves: FileMoves): string[] | null {
  const { before, after, renames } = moves;
  const { isNegated, folder, rest } = splitGlob(glob);
  const matches = matchGlob(glob.replace(/^!/, ""));
  const lost = new Set(before.paths.filter(matches));
  if (lost.size === 0 || after.paths.some(matches)) return null;

  const renamed = [...renames].flatMap(([to, from]) => (lost.has(from) ? [to] : []));
  const targets = hints.filter((hint) => {
    const target = splitGlob(hint);
    if (target.isNegated !== isNegated || target.rest !== rest || folder === "" || target.folder === "") return false;
    const isInside = matchGlob(target.folder);
    // Git sees no rename of a small file that was also edited.
    const keptItsName = (path: string) => after.kindOf(target.folder + path.slice(folder.length)) !== undefined;
    return !before.paths.some(isInside) && (renamed.some(isInside) || [...lost].some(keptItsName));
  });
  const targetTests = targets.map((target) => matchGlob(target.replace(/^!/, "")));
  const isCovered = (path: string) => targetTests.some((test) => test(path));
  const places = [...lost].map(moveFinder(moves)).filter((candidates) => candidates.length > 0);
  if (targets.length > 0) return places.every((candidates) => candidates.some(isCovered)) ? targets : null;
  return places.length === 0 ? [] : null;
}

/** The path before the first wildcard, and what follows it. A folder and `folder/**` are the same. */
function splitGlob(glob: string): { isNegated: boolean; folder: string; rest: string } {
  const steps = glob
    .replace(/^!/, "")
    .split("/")
    .filter((step) => step !== "" && step !== ".");
  const wildcard = steps.findIndex((step) => /[*?{]/.test(step));
  const end = wildcard === -1 ? steps.length : wildcard;
  return {
    isNegated: glob.startsWith("!"),
    folder: steps.slice(0, end).join("/"),
    rest: steps.slice(end).join("/") || "**",
  };
}
