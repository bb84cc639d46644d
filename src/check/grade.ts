import { HOW_TO_GET_A_MODEL } from "../adapters/models/select.js";
import type { ReportedDoubt, Result } from "../core/report/report.js";
import { expandFolders } from "../core/scope/globs.js";
import { readScope } from "../core/scope/scope.js";
import { groupBy } from "../util/collections.js";
import { refusedGlobsOf, STRICT_REMEDY, withDoubts } from "./doubts.js";
import { knownCasesOf } from "./known-cases.js";
import type { JudgeConfig } from "./model/judge/judge.js";
import type { ModelInput } from "./model/judge/model-input.js";
import type { PreparedCheck } from "./prepare.js";
import type { CheckSubject } from "./project.js";
import { resultOf } from "./results.js";
import { findIgnores, type Ignore } from "./suppress/ignores.js";
import { suppress } from "./suppress/suppress.js";
import { unusedSuppressionFinder } from "./unused-suppressions.js";
import { type Task, undecided, type Verdict } from "./verdict.js";

/**
 * Turns prepared checks into results: a model judges those that need one, then ignores and the baseline are applied.
 */
export async function gradeChecks(
  subject: CheckSubject,
  prepared: readonly PreparedCheck[],
  judgeConfig: JudgeConfig | null,
): Promise<Result[]> {
  const judged = await judgeWithModel(
    subject,
    prepared.flatMap(({ modelInput }) => modelInput ?? []),
    judgeConfig,
  );
  const { snapshot, trusted, baseline } = subject;
  const entries = groupBy(baseline, ({ id }) => id);
  const ignoresIn = ignoreFinder(subject);
  const unusedAmong = unusedSuppressionFinder(subject);

  return prepared.map(({ task, modelInput, verdict: settled, doubts: sinceBase = [] }) => {
    const { invariant, scope } = task;
    const decided = settled ?? judged.get(modelInput) ?? undecided(HOW_TO_GET_A_MODEL);
    const { warnings, doubts } = remarksOnScope(task, subject.spec.strict);
    if (invariant.kind === "allowed") return resultOf(invariant, decided, warnings);
    const verdict = withDoubts(decided, [...sinceBase, ...doubts, ...(decided.doubts ?? [])]);

    const found = ignoresIn(scope.paths);
    warnings.push(...unusedAmong(found));
    // A rule that follows imports can have doubts about files outside its scope.
    const inScope = new Set(scope.paths);
    const beyond = new Set(
      verdict.doubts?.flatMap(({ path, line }) => (path && line && !inScope.has(path) ? path : [])),
    );
    const ignores = [...found, ...ignoresIn([...beyond])].filter(
      ({ id }) => id.toLowerCase() === invariant.id.toLowerCase(),
    );
    const suppressions = { snapshot, trusted, ignores, baseline: entries.get(invariant.id) ?? [] };
    return resultOf(invariant, suppress(verdict, suppressions), warnings);
  });
}

/** A glob of the scope that matches no file may be meant for the future, unless the spec is strict. */
function remarksOnScope(task: Task, isStrict = false): { warnings: string[]; doubts: ReportedDoubt[] } {
  const { invariant, scope } = task;
  // A scope with no file at all is undecided already.
  const empty = invariant.kind === "must" && scope.paths.length === 0 ? [] : scope.emptyGlobs;
  const wholly = refusedGlobsOf(task, isStrict);
  const refused = new Set(wholly.flatMap(expandFolders));
  return {
    warnings: empty.filter((glob) => !refused.has(glob)).map((glob) => `The glob ${glob} matches no file.`),
    doubts: wholly.map((glob) => ({
      cause: "entry",
      decisive: true,
      message: `The glob ${glob} matches no file`,
      remedy: STRICT_REMEDY,
    })),
  };
}

async function judgeWithModel(
  subject: CheckSubject,
  modelInputs: readonly ModelInput[],
  judgeConfig: JudgeConfig | null,
): Promise<Map<ModelInput, Verdict>> {
  if (!judgeConfig || modelInputs.length === 0) return new Map();
  const { judge } = await import("./model/judge/judge.js");
  if (!subject.spec.strict) return judge(modelInputs, judgeConfig);
  const invariants = modelInputs.map((modelInput) => modelInput.subject.invariant);
  return judge(modelInputs, { ...judgeConfig, strict: true }, await knownCasesOf(subject, invariants));
}

/** Scans each file once, however many scopes hold it. */
function ignoreFinder({ snapshot, ruleFiles }: CheckSubject): (paths: readonly string[]) => Ignore[] {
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
