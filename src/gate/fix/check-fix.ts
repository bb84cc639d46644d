// Checks commits, never a folder, and always by the rules of the starting commit.

import { checkProject } from "../../check/check.js";
import type { CheckOptions } from "../../check/options.js";
import { openProject, type Project } from "../../check/project.js";
import { locateRules } from "../../check/rules.js";
import { isBlocking, isUndecided } from "../../core/report/outcome.js";
import type { Report, Result } from "../../core/report/report.js";
import { digestOf } from "../../util/digest.js";
import type { FixOptions } from "./options.js";
import type { FixRun } from "./record.js";

export type FixTask = Pick<FixRun, "start" | "spec" | "only" | "exact_only" | "strict">;

export interface FixCheck {
  project: Project;
  report: Report;
  violated: Result[];
  undecided: Result[];
}

export function openAt(root: string, { start, spec }: FixTask, commit: string): Promise<Project> {
  const isOutside = locateRules({ cwd: root, root, isGit: true }, spec).spec.path === null;
  return openProject({ cwd: root, spec, at: commit, rulesFrom: isOutside ? undefined : start });
}

/** No commit pins a spec that is kept outside the repository, so it is compared by this. */
export function digestOfRules({ spec, baseline }: Project): string {
  return digestOf(spec.digest, baseline);
}

export async function checkFix(project: Project, task: FixTask, options: FixOptions): Promise<FixCheck> {
  const check = async (subject: Project, more: CheckOptions) =>
    (
      await checkProject(subject, {
        ...options,
        exactOnly: task.exact_only,
        strict: task.strict || options.strict,
        ...more,
      })
    ).report;
  const report = await check(project, { only: task.only });
  // An invariant that is named is to be fixed, even if it is only a warning.
  const wanted = report.results.map((result): Result => (task.only ? { ...result, severity: "error" } : result));
  const judged = { project, report, violated: wanted.filter(isBlocking), undecided: wanted.filter(isUndecided) };

  const others = report.results.filter((result) => result.skipped_because === "not-selected").map(({ id }) => id);
  if (others.length === 0 || project.snapshot.commit === task.start) return judged;
  // What was left out need not be fixed, but must not get worse.
  const { results } = await check(project, { only: others, changed: task.start, at: project.snapshot.commit ?? "" });
  const unsure = results.filter(isUndecided).map(({ id }) => id);
  const before = unsure.length > 0 ? await check(await openAt(project.root, task, task.start), { only: unsure }) : null;
  const wasUnsure = (id: string) => before?.results.some((result) => result.id === id && isUndecided(result));
  judged.violated.push(...results.filter(isBlocking));
  judged.undecided.push(...results.filter((result) => isUndecided(result) && !wasUnsure(result.id)));
  return judged;
}

export function isFixed({ violated, undecided }: FixCheck): boolean {
  return violated.length + undecided.length === 0;
}
