import { mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { shortId } from "../../adapters/forges/approval.js";
import { findRoot, requireGit } from "../../check/root.js";
import { UserError } from "../../util/errors.js";
import { runGit } from "../../util/git/git.js";
import { findCommit } from "../../util/git/repository.js";
import { openClone } from "../merge/clone.js";
import { describeFixCheck } from "./attempt.js";
import { checkFix, digestOfRules, openAt } from "./check-fix.js";
import { promptFor } from "./messages.js";
import type { FixOptions } from "./options.js";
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
 * Has an agent fix the findings of HEAD on a new branch. Null when there are none. A run that has begun always
 * resolves, with its `state`. It rejects with a `UserError` only before that.
 */
export async function fix(options: FixOptions): Promise<FixRun | null> {
  const root = await fixRootOf(options);
  const begun = await prepareFix(root, options);
  const { run, start } = begun;
  if (start.violated.length === 0) return null;
  requireAgent(options);
  if ((await runGit(root, ["var", "GIT_COMMITTER_IDENT"])).status !== 0) {
    throw new UserError("Git does not know who would commit. Set user.name and user.email with `git config`.");
  }
  const journal = await journalOf(root, run, options);
  mkdirSync(journal.folder, { recursive: true });
  await journal.holding(async () => {
    const text = `Run ${run.id}, from ${shortId(run.start)}: ${describeFixCheck(start)}.`;
    journal.note("start", text, { tested: options.test !== undefined });
    await continueRun(root, begun, journal, options);
  });
  return run;
}

/** What `fix` would do, and the first prompt. It checks, and so may ask a model, but changes nothing. */
export async function planFix(options: FixOptions): Promise<{ run: FixRun; prompt: string } | null> {
  const { run, start } = await prepareFix(await fixRootOf(options), options);
  return start.violated.length === 0 ? null : { run, prompt: promptFor(start, []) };
}

/** Goes on with a run. `attempts` sets a new total, and `pr` or `merge` takes it further than first asked. */
export async function resumeFix(id: string | undefined, options: FixOptions): Promise<FixRun> {
  const root = await fixRootOf(options);
  const furthest = ({ goal }: FixRun) =>
    GOALS.indexOf(goal) > GOALS.indexOf(goalOf(options)) ? goal : goalOf(options);
  const isOver = (some: FixRun) => some.state === "done" && furthest(some) === some.goal;
  const run = await findRun(root, id, isOver);
  if (isOver(run)) return run;
  if (run.tested && options.test === undefined) {
    throw new UserError(`Run ${run.id} began with --test, and no command is ever recorded. Pass it again.`);
  }
  const journal = await journalOf(root, run, options);
  await journal.holding(async () => {
    Object.assign(run, {
      goal: furthest(run),
      attempts: options.attempts ?? run.attempts,
      tested: options.test !== undefined,
    });
    const begun = await reopen(root, run, options);
    journal.note("resume", `Run ${run.id} goes on, with ${run.used} of ${run.attempts} attempts used.`);
    await continueRun(root, begun, journal, options);
  });
  return run;
}

async function reopen(root: string, run: FixRun, options: FixOptions): Promise<FixStart> {
  if (!(await findCommit(root, run.work)))
    throw new UserError(`The work of run ${run.id} is gone from this clone. Start a new run.`);
  const project = await openAt(root, run, run.start);
  if (digestOfRules(project) !== run.rules)
    throw new UserError(`The rules have changed since run ${run.id} began. Start a new run.`);
  const start = await checkFix(project, run, options);
  if (start.undecided.length > 0)
    throw new UserError(`${describeFixCheck(start)}. Pass the model flags that the run began with.`);
  const clone = run.goal === "commit" ? null : await openClone(options, "--pr");
  if (clone) await requireForge(clone, run, options);
  return { run, start, clone };
}

/** Forgets a run. Its pull request, and a branch that holds its fix, stay. */
export async function discardFix(id: string, options: FixOptions): Promise<FixRun> {
  const root = await fixRootOf(options);
  const run = await findRun(root, id);
  const journal = await journalOf(root, run, options);
  await journal.holding(() => cleanUpRun(root, run));
  rmSync(journal.folder, { recursive: true, force: true });
  return run;
}

async function journalOf(root: string, run: FixRun, options: FixOptions): Promise<FixRecordWriter> {
  return new FixRecordWriter(join(await runsFolder(root), run.id), run, options);
}
