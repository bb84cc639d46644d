import { posix } from "node:path";
import { checkExactly } from "../../check/exact/exact.js";
import type { CheckSubject } from "../../check/project.js";
import { taskBuilder } from "../../check/tasks.js";
import type { Task, Verdict } from "../../check/verdict.js";
import type { Check, Example, Invariant } from "../../core/spec/spec.js";
import type { Cache } from "../../util/cache/cache.js";
import { Overlay } from "../overlay.js";

/** An example in its place in the repository, ready to have checks run on it. */
export interface StagedExample {
  /** Its scope holds the example's own files alone. */
  task: Task;
  run(check: Check): Promise<Verdict>;
}

/**
 * Lays an example over the repository, so that its imports resolve through the real manifests and aliases.
 * A string says why it cannot be run.
 */
export function stageExample(
  subject: CheckSubject,
  invariant: Invariant,
  example: Example,
  cache: Cache,
): StagedExample | string {
  const files = new Map(
    Object.entries(example.files).map(([path, text]) => [posix.normalize(path.trim().replaceAll("\\", "/")), text]),
  );
  const stray = [...files.keys()].find((path) => /^(\/|\.\.?(\/|$))|\/$/.test(path));
  if (stray !== undefined) return `has ${stray}, which is not a file path from the repository root`;

  const snapshot = new Overlay(subject.snapshot, files);
  const { spec } = subject;
  const whole = taskBuilder({ snapshot, spec })(invariant);
  const task = {
    ...whole,
    scope: { paths: whole.scope.paths.filter((path) => files.has(path)), aliases: [], emptyGlobs: [] },
  };
  if (task.scope.paths.length === 0) return "has no file in the scope";
  return {
    task,
    async run(check) {
      const tasks = [{ ...task, invariant: { ...invariant, check } }];
      const [verdict] = await checkExactly(tasks, { snapshot, cache, exclude: spec.exclude, aliases: spec.aliases });
      if (!verdict) throw new Error("An exact check gave no verdict");
      return verdict;
    },
  };
}
