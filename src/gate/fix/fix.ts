import { mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { costLimitOf } from "../../check/model/judge/cost-limit.js";
import { findRoot, requireGit } from "../../check/root.js";
import { UserError } from "../../util/errors.js";
import { runGit } from "../../util/git/git.js";
import { findCommit } from "../../util/git/repository.js";
import { shortId } from "../../util/git/short-id.js";
import { openClone } from "../merge/clone.js";
import { describeFixCheck } from "./attempt.js";
import { checkFix, digestOfRules, openProjectAt } from "./check-fix.js";
import { promptFor } from "./messages.js";
import { type FixOptions, verifyCommandsOf } from "./options.js";
import { type FixStart, goalOf, prepareFix, requireForge } from "./prepare.js";
import { FixRecordWriter, type FixRun, findRun, runsFolder } from "./record.js";
import { cleanUpRun, continueRun, requireAgent } from "./run.js";

const GOALS: readonly FixRun["goal"][] = ["commit", "pr", "merge"];

export async function fixRootOf({ cwd }: FixOptions): Promise<string> {
  const found = await findRoot({ cwd });
  requireGit(found, "invariants fix");
  return found.root;
}

/**
 * Has an agent fix the findings of HEAD on a new branch. Resolves to null when there are none. Once a run has started,
 * it resolves with the run's `state`. It rejects with a `UserError` only before that.
 */
export async function fix(given: FixOptions): Promise<FixRun | null> {
  const options = { ...given, costLimit: costLimitOf(given) };
  const root = await fixRootOf(options);
  const prepared = await prepareFix(root, options);
  const { run, start } = prepared;
  if (start.violated.length === 0) return null;
  requireAgent(options);
  if ((await runGit(root, ["var", "GIT_COMMITTER_IDENT"])).status !== 0) {
    throw new UserError("Git has no committer identity. Set user.name and user.email with `git config`.");
  }
  const record = await recordWriterOf(root, run, options);
  mkdirSync(record.folder, { recursive: true });
  await record.withLock(async () => {
    const text = `Run ${run.id}, from ${shortId(run.start)}: ${describeFixCheck(start)}.`;
    record.addStep("start", text, { tested: verifyCommandsOf(options).length > 0 });
    await continueRun(root, prepared, record, options);
  });
  return run;
}

/** What `fix` would do, and the first prompt. It checks, and so may ask a model, but changes nothing. */
export async function planFix(options: FixOptions): Promise<{ run: FixRun; prompt: string } | null> {
  const { run, start } = await prepareFix(await fixRootOf(options), options);
  return start.violated.length === 0 ? null : { run, prompt: promptFor(start, []) };
}

/** Resumes a run. `attempts` sets a new total, and `pr` or `merge` extends the run's goal. */
export async function resumeFix(id: string | undefined, given: FixOptions): Promise<FixRun> {
  const options = { ...given, costLimit: costLimitOf(given) };
  const root = await fixRootOf(options);
  const furthestGoal = ({ goal }: FixRun) =>
    GOALS.indexOf(goal) > GOALS.indexOf(goalOf(options)) ? goal : goalOf(options);
  const isFinished = (candidate: FixRun) => candidate.state === "done" && furthestGoal(candidate) === candidate.goal;
  const run = await findRun(root, id, isFinished);
  if (isFinished(run)) return run;
  if (run.tested && verifyCommandsOf(options).length === 0) {
    throw new UserError(`Run ${run.id} began with --verify or --test. Commands are not stored, so pass it again.`);
  }
  const record = await recordWriterOf(root, run, options);
  await record.withLock(async () => {
    Object.assign(run, {
      goal: furthestGoal(run),
      attempts: options.attempts ?? run.attempts,
      tested: verifyCommandsOf(options).length > 0,
    });
    const prepared = await reopen(root, run, options);
    record.addStep("resume", `Run ${run.id} is resumed, with ${run.used} of ${run.attempts} attempts used.`);
    await continueRun(root, prepared, record, options);
  });
  return run;
}

async function reopen(root: string, run: FixRun, options: FixOptions): Promise<FixStart> {
  if (!(await findCommit(root, run.work)))
    throw new UserError(`The last commit of run ${run.id} is gone from this clone. Start a new run.`);
  const project = await openProjectAt(root, run, run.start);
  if (digestOfRules(project) !== run.rules)
    throw new UserError(`The rules have changed since run ${run.id} began. Start a new run.`);
  const start = await checkFix(project, run, options);
  if (start.undecided.length > 0)
    throw new UserError(`${describeFixCheck(start)}. Pass the model flags that the run began with.`);
  const clone = run.goal === "commit" ? null : await openClone(options, "--pr");
  if (clone) await requireForge(clone, run, options);
  return { run, start, clone };
}

/** Deletes a run's record. Its pull request, and a branch that holds its fix, are kept. */
export async function discardFix(id: string, options: FixOptions): Promise<FixRun> {
  const root = await fixRootOf(options);
  const run = await findRun(root, id);
  const record = await recordWriterOf(root, run, options);
  await record.withLock(() => cleanUpRun(root, run));
  rmSync(record.folder, { recursive: true, force: true });
  return run;
}

async function recordWriterOf(root: string, run: FixRun, options: FixOptions): Promise<FixRecordWriter> {
  return new FixRecordWriter(join(await runsFolder(root), run.id), run, options);
}
