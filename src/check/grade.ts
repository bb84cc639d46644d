import { HOW_TO_GET_A_MODEL } from "../adapters/models/select.js";
import type { Result } from "../core/report/report.js";
import { readScope } from "../core/scope/scope.js";
import { groupBy } from "../util/collections.js";
import { knownCasesOf } from "./known-cases.js";
import type { JudgeConfig } from "./model/judge/judge.js";
import type { ModelInput } from "./model/judge/model-input.js";
import type { PreparedCheck } from "./prepare.js";
import type { CheckSubject } from "./project.js";
import { resultOf } from "./results.js";
import { findIgnores, type Ignore } from "./suppress/ignores.js";
import { suppress } from "./suppress/suppress.js";
import { unusedSuppressionFinder } from "./unused-suppressions.js";
import { undecided, type Verdict } from "./verdict.js";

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

  return prepared.map(({ task: { invariant, scope }, modelInput, verdict: settled }) => {
    const verdict = settled ?? judged.get(modelInput) ?? undecided(HOW_TO_GET_A_MODEL);
    const warnings =
      scope.paths.length > 0 || invariant.kind === "allowed"
        ? scope.emptyGlobs.map((glob) => `The glob ${glob} matches no file.`)
        : [];
    if (invariant.kind === "allowed") return resultOf(invariant, verdict, warnings);

    const found = ignoresIn(scope.paths);
    warnings.push(...unusedAmong(found));
    const ignores = found.filter(({ id }) => id.toLowerCase() === invariant.id.toLowerCase());
    const suppressions = { snapshot, trusted, ignores, baseline: entries.get(invariant.id) ?? [] };
    return resultOf(invariant, suppress(verdict, suppressions), warnings);
  });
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
