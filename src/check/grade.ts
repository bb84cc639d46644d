import { HOW_TO_GET_A_MODEL } from "../backend/select.js";
import { groupBy } from "../base/collections.js";
import type { Brief } from "../judge/brief.js";
import type { Panel } from "../judge/judge.js";
import type { Result } from "../report/report.js";
import { readScope } from "../scope/scope.js";
import { findIgnores, type Ignore } from "../suppress/ignores.js";
import { suppress } from "../suppress/suppress.js";
import { undecided, type Verdict } from "../verdict/verdict.js";
import type { Case } from "./project.js";
import { resultOf } from "./results.js";
import { strayFinder } from "./strays.js";
import type { Surveyed } from "./survey.js";

/** Finishes a survey: a model judges the briefs, then ignores and the baseline excuse what they may. */
export async function grade(subject: Case, surveyed: readonly Surveyed[], panel: Panel | null): Promise<Result[]> {
  const judged = await judgeBriefs(
    surveyed.flatMap(({ brief }) => brief ?? []),
    panel,
  );
  const { snapshot, trusted, baseline } = subject;
  const entries = groupBy(baseline, ({ id }) => id);
  const ignoresIn = ignoreFinder(subject);
  const straysAmong = strayFinder(subject);

  return surveyed.map(({ task: { invariant, scope }, brief, verdict: settled }) => {
    const verdict = settled ?? judged.get(brief) ?? undecided(HOW_TO_GET_A_MODEL);
    const warnings =
      scope.paths.length > 0 || invariant.kind === "allowed"
        ? scope.emptyGlobs.map((glob) => `The glob ${glob} matches no file.`)
        : [];
    if (invariant.kind === "allowed") return resultOf(invariant, verdict, warnings);

    const found = ignoresIn(scope.paths);
    warnings.push(...straysAmong(found));
    const ignores = found.filter(({ id }) => id.toLowerCase() === invariant.id.toLowerCase());
    const excuses = { snapshot, trusted, ignores, baseline: entries.get(invariant.id) ?? [] };
    return resultOf(invariant, suppress(verdict, excuses), warnings);
  });
}

async function judgeBriefs(briefs: readonly Brief[], panel: Panel | null): Promise<Map<Brief, Verdict>> {
  if (!panel || briefs.length === 0) return new Map();
  const { judge } = await import("../judge/judge.js");
  return judge(briefs, panel);
}

/** Scans each file once, however many scopes hold it. */
function ignoreFinder({ snapshot, ruleFiles }: Case): (paths: readonly string[]) => Ignore[] {
  const scanned = new Map<string, Ignore[]>(ruleFiles.map((path) => [path, []]));
  return (paths) => {
    const { files } = readScope(
      snapshot,
      paths.filter((path) => !scanned.has(path)),
    );
    for (const file of files) scanned.set(file.path, findIgnores(file));
    return paths.flatMap((path) => scanned.get(path) ?? []);
  };
}
