import type { ReportedDoubt } from "../core/report/report.js";
import type { Invariant } from "../core/spec/spec.js";
import type { Cache } from "../util/cache/cache.js";
import { digestOf } from "../util/digest.js";
import { listSome } from "../util/text.js";
import { refusedGlobsOf } from "./doubts.js";
import { generatedCodeAmong } from "./model/judge/generated-files.js";
import { type ModelInput, modelInputBuilder } from "./model/judge/model-input.js";
import type { CheckSubject } from "./project.js";
import { taskBuilder } from "./tasks.js";
import { type Task, undecided, type Verdict } from "./verdict.js";

/** An invariant after every step that needs no model. It has either a verdict or the input for a model. */
export type PreparedCheck = {
  task: Task;
  /** A digest of all that the result depends on. Null when something could not be read, and so may have changed. */
  inputs(): string | null;
  /** Doubts that come from comparing with the merge base. */
  doubts?: ReportedDoubt[];
} & ({ verdict: Verdict; modelInput?: undefined } | { modelInput: ModelInput; verdict?: undefined });

export async function prepareChecks(
  subject: CheckSubject,
  invariants: readonly Invariant[],
  cache: Cache,
): Promise<PreparedCheck[]> {
  const { snapshot, trusted, ruleFiles, spec, env } = subject;
  const tasks = invariants.map(taskBuilder(subject));
  const exactTasks = tasks.filter(
    ({ invariant, scope }) => invariant.kind === "must" && invariant.check && scope.paths.length > 0,
  );
  const exact =
    exactTasks.length === 0
      ? []
      : await (await import("./exact/exact.js")).checkExactly(exactTasks, {
          snapshot,
          trusted,
          cache,
          exclude: spec.exclude,
          strict: spec.strict,
          aliases: spec.aliases,
          env,
        });
  const judged = tasks.filter(({ invariant }) => invariant.kind === "must" && !invariant.check);
  const hasGeneratedCode = judged.some(({ scope }) => generatedCodeAmong(snapshot, scope.paths).length > 0);
  const otherSide = hasGeneratedCode ? await subject.loadOtherSide?.() : undefined;
  const modelInputOf = modelInputBuilder({ snapshot, trusted, ruleFiles, exclude: spec.exclude, otherSide, env });

  return tasks.map((task): PreparedCheck => {
    const settled = (verdict: Verdict) => ({ task, verdict, inputs: () => null });
    if (task.invariant.kind === "allowed") return settled({ grade: "pass", rationale: "A permission.", findings: [] });
    if (task.scope.paths.length === 0) return settled(undecided(describeEmptyScope(task.invariant)));
    const isInDoubt = refusedGlobsOf(task, spec.strict).length > 0;
    const verdict = exact[exactTasks.indexOf(task)];
    if (verdict) {
      const isComplete = !isInDoubt && verdict.grade !== "error" && verdict.incomplete === undefined;
      return { task, verdict, inputs: () => (isComplete ? digestOf(rulesOf(subject, task), verdict.inputs) : null) };
    }
    const modelInput = modelInputOf(task);
    if ("grade" in modelInput) return settled(modelInput);
    return {
      task,
      modelInput,
      inputs: () =>
        isInDoubt ? null : digestOf(rulesOf(subject, task), spec.model, modelInput.ruleKey, modelInput.scopeKey),
    };
  });
}

function rulesOf({ baseline, spec }: CheckSubject, { invariant, permissions }: Task): unknown {
  const relevantFields = ({ statement, hint, scope, context, severity, votes, check }: Invariant) => {
    return [statement, hint, scope, context, severity, votes, check];
  };
  const baselineEntries = baseline.filter(({ id }) => id === invariant.id);
  return [
    relevantFields(invariant),
    permissions.map((permission) => relevantFields(permission.invariant)),
    baselineEntries,
    // Under strict, a model has to judge the examples rightly before its pass counts.
    spec.strict && invariant.examples,
  ];
}

function describeEmptyScope({ scope }: Invariant): string {
  const globs = scope.length > 0 ? ` (${listSome(scope)})` : "";
  return `The scope${globs} matches no file. Globs start at the repository root; ignored and excluded files do not count.`;
}
