// A doubt that could hide a violation makes a pass undecided, and a fail incomplete. Any other changes nothing.
import { describeDoubts } from "../core/report/doubts.js";
import type { ReportedDoubt } from "../core/report/report.js";
import { expandFolders, includesOf } from "../core/scope/globs.js";
import { count } from "../util/text.js";
import type { Task, Verdict } from "./verdict.js";

export const STRICT_REMEDY = "With strict, an entry that matches nothing has to be corrected or removed.";

const MOST_CAUSES = 5;
const MOST_PLACES = 3;

/** The globs of a scope that make its rule undecided under `strict`. A scope with no file at all is so already. */
export function refusedGlobsOf({ invariant, scope }: Task, isStrict = false): string[] {
  if (!isStrict || invariant.kind !== "must" || scope.paths.length === 0) return [];
  return includesOf(invariant.scope).filter((glob) =>
    expandFolders(glob).every((part) => scope.emptyGlobs.includes(part)),
  );
}

/** The verdict with these doubts in place of those that it had. */
export function withDoubts<T extends Verdict>(verdict: T, doubts: readonly ReportedDoubt[]): T {
  const { withoutDoubts, doubts: _replaced, ...rest } = verdict;
  const restored = withoutDoubts && { incomplete: undefined, ...withoutDoubts };
  const plain = { ...rest, ...restored, ...(doubts.length > 0 && { doubts }) } as T;
  const causes = describeDoubts(
    doubts.filter(({ decisive }) => decisive),
    MOST_PLACES,
  );
  if (causes.length === 0) return plain;

  const { grade, rationale, incomplete } = plain;
  const more = causes.length - MOST_CAUSES;
  const reason = [
    ...(grade === "error" ? [rationale] : incomplete === undefined ? [] : [incomplete]),
    ...causes.slice(0, MOST_CAUSES),
    ...(more > 0 ? [`And ${count(more, "more cause")}, which --verbose lists.`] : []),
  ].join("\n");
  return {
    ...plain,
    ...(grade === "fail" ? { incomplete: reason } : { grade: "error", rationale: reason }),
    withoutDoubts: { grade, rationale, incomplete },
  };
}
