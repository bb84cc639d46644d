// Checks commits, never a folder, and always by the rules of the starting commit.

import { checkProject } from "../../check/check.js";
import type { CheckOptions } from "../../check/options.js";
import { openProject, type Project } from "../../check/project.js";
import { locateRules } from "../../check/rules.js";
import { isBlocking, isUndecided } from "../../core/report/outcome.js";
import type { Report, Result } from "../../core/report/report.js";
import { commitSnapshot } from "../../core/scope/committed.js";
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

export async function openProjectAt(root: string, { start, spec }: FixTask, commit: string): Promise<Project> {
  const isOutside = locateRules({ cwd: root, root, isGit: true }, spec).spec.path === null;
  const project = await openProject({ cwd: root, spec, at: commit, rulesFrom: isOutside ? undefined : start });
  return { ...project, loadOtherSide: () => commitSnapshot(root, start) };
}

/** A spec outside the repository belongs to no commit, so this digest is how a change to it is noticed. */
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
  const checked = { project, report, violated: wanted.filter(isBlocking), undecided: wanted.filter(isUndecided) };

  const others = report.results.filter((result) => result.skipped_because === "not-selected").map(({ id }) => id);
  if (others.length === 0 || project.snapshot.commit === task.start) return checked;
  // The invariants that were not selected need not be fixed, but must not get worse.
  const { results } = await check(project, { only: others, changed: task.start, at: project.snapshot.commit ?? "" });
  const undecidedIds = results.filter(isUndecided).map(({ id }) => id);
  const before =
    undecidedIds.length > 0
      ? await check(await openProjectAt(project.root, task, task.start), { only: undecidedIds })
      : null;
  const wasUndecided = (id: string) => before?.results.some((result) => result.id === id && isUndecided(result));
  checked.violated.push(...results.filter(isBlocking));
  checked.undecided.push(...results.filter((result) => isUndecided(result) && !wasUndecided(result.id)));
  return checked;
}

export function isFixed({ violated, undecided }: FixCheck): boolean {
  return violated.length + undecided.length === 0;
}
