// A change can take a rule's subject away without touching the rule, as by renaming the folder that it forbids.
import type { ReportedDoubt } from "../core/report/report.js";
import { expandFolders, includesOf, matchGlobs, matchScope, type PathTest } from "../core/scope/globs.js";
import type { Snapshot } from "../core/scope/snapshot.js";
import type { Invariant } from "../core/spec/spec.js";
import type { MergeBase } from "./changed.js";
import { withModulesAsGlobs } from "./exact/module-names.js";
import { isUnsupportedSource, languageByExtension } from "./imports/languages.js";
import { moveFinder } from "./move-finder.js";
import type { PreparedCheck } from "./prepare.js";
import type { CheckSubject } from "./project.js";
import type { Task } from "./verdict.js";

const REMEDY =
  "In the same change, make the glob name the new folder, or remove it if its files are deleted. If the files go to " +
  "several places or into a folder that exists, first merge a spec that covers both places, such as src/{old,new}.";

const forbiddenGlobsOf = ({ check }: Invariant) => includesOf(check?.forbid_imports ?? []).flatMap(expandFolders);
const isSource = (path: string) => languageByExtension(path) !== undefined || isUnsupportedSource(path);

/** Adds a decisive doubt to each check with a glob that matched at the merge base, and that the change has emptied. */
export async function doubtLostGlobs(
  base: MergeBase,
  { snapshot, spec }: CheckSubject,
  prepared: readonly PreparedCheck[],
): Promise<PreparedCheck[]> {
  const earlierRules = base.forInheritance?.spec.invariants ?? [];
  // The name of a module can also lose its files to a new one, such as an `__init__.py` above its package.
  const mayNameModule = earlierRules.flatMap(forbiddenGlobsOf).some((glob) => !glob.includes("/"));
  if (!mayNameModule && base.snapshot.paths.every((path) => snapshot.kindOf(path))) return [...prepared];
  const movedTo = moveFinder({ before: base.snapshot, after: snapshot, renames: await base.renames() });
  const isExcluded = matchGlobs(spec.exclude);
  const matchesIn = (side: Snapshot, globs: readonly string[]) => matchGlobs(withModulesAsGlobs(globs, side));

  /** The files that a glob had, unless it still has some. A README that stayed behind does not count. */
  const lostBy = (glob: string): string[] => {
    const [before = [], after = []] = [base.snapshot, snapshot].map((side) =>
      side.paths.filter(matchesIn(side, [glob])),
    );
    if (before.some(isSource)) return after.some(isSource) ? [] : before.filter(isSource);
    return after.length > 0 ? [] : before;
  };
  const movesOf = (paths: readonly string[]) => paths.map(movedTo).filter((places) => places.length > 0);
  const stayWithin = (moves: string[][], isCovered: PathTest) => moves.every((places) => places.some(isCovered));

  const doubtsOf = ({ invariant, scope }: Task): ReportedDoubt[] => {
    // A glob that the change itself adds has lost nothing.
    const forbidden = forbiddenGlobsOf(invariant).filter((glob) => {
      const lost = earlierRules.some((rule) => forbiddenGlobsOf(rule).includes(glob)) ? lostBy(glob) : [];
      const moves = movesOf(lost);
      const isForbidden = matchesIn(snapshot, invariant.check?.forbid_imports ?? []);
      return lost.length > 0 && !(moves.length > 0 && stayWithin(moves, isForbidden));
    });
    // Deleting a part of a scope leaves nothing unchecked. Moving it elsewhere does.
    const scoped = includesOf(invariant.scope)
      .flatMap(expandFolders)
      .filter((glob) => {
        const lost = lostBy(glob).filter((path) => !isExcluded(path));
        return lost.length > 0 && (scope.paths.length === 0 || !stayWithin(movesOf(lost), matchScope(invariant.scope)));
      });
    return [
      ...forbidden.map((glob) => doubtAbout(glob, "forbid_imports")),
      ...scoped.map((glob) => doubtAbout(glob, "the scope")),
    ];
  };

  return prepared.map((one) => {
    const doubts = one.task.invariant.kind === "must" ? doubtsOf(one.task) : [];
    return doubts.length === 0 ? one : { ...one, doubts, inputs: () => null };
  });
}

function doubtAbout(glob: string, place: string): ReportedDoubt {
  const message = `This change moves or deletes the files that "${glob}" in ${place} matched`;
  return { cause: "entry", decisive: true, message, remedy: REMEDY };
}
