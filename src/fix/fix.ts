import { mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { UserError } from "../base/errors.js";
import { findRoot, requireGit } from "../check/root.js";
import { shortId } from "../forge/approval.js";
import { runGit } from "../git/git.js";
import { findCommit } from "../git/repository.js";
import { openClone } from "../merge/clone.js";
import { describeJudged } from "./attempt.js";
import { type Begun, begin, goalOf, requireForge } from "./begin.js";
import { findRun, Journal, type Run, runsFolder } from "./journal.js";
import { digestOfRules, judge, openAt } from "./judge.js";
import type { FixOptions } from "./options.js";
import { promptFor } from "./words.js";
import { carryOn, clearAway, requireAgent } from "./work.js";

const GOALS: readonly Run["goal"][] = ["commit", "pr", "merge"];

export async function rootOf({ cwd }: FixOptions): Promise<string> {
  const found = await findRoot({ cwd });
  requireGit(found, "invariants fix");
  return found.root;
}

/**
 * Has an agent fix the findings of HEAD on a new branch. Null when there are none. A run that has begun always
 * resolves, with its `state`. It rejects with a `UserError` only before that.
 */
export async function fix(options: FixOptions): Promise<Run | null> {
  const root = await rootOf(options);
  const begun = await begin(root, options);
  const { run, start } = begun;
  if (start.violated.length === 0) return null;
  requireAgent(options);
  if ((await runGit(root, ["var", "GIT_COMMITTER_IDENT"])).status !== 0) {
    throw new UserError("Git does not know who would commit. Set user.name and user.email with `git config`.");
  }
  const journal = await journalOf(root, run, options);
  mkdirSync(journal.folder, { recursive: true });
  await journal.holding(async () => {
    const text = `Run ${run.id}, from ${shortId(run.start)}: ${describeJudged(start)}.`;
    journal.note("start", text, { tested: options.test !== undefined });
    await carryOn(root, begun, journal, options);
  });
  return run;
}

/** What `fix` would do, and the first prompt. It checks, and so may ask a model, but changes nothing. */
export async function planFix(options: FixOptions): Promise<{ run: Run; prompt: string } | null> {
  const { run, start } = await begin(await rootOf(options), options);
  return start.violated.length === 0 ? null : { run, prompt: promptFor(start, []) };
}

/** Goes on with a run. `attempts` sets a new total, and `pr` or `merge` takes it further than first asked. */
export async function resumeFix(id: string | undefined, options: FixOptions): Promise<Run> {
  const root = await rootOf(options);
  const furthest = ({ goal }: Run) => (GOALS.indexOf(goal) > GOALS.indexOf(goalOf(options)) ? goal : goalOf(options));
  const isOver = (some: Run) => some.state === "done" && furthest(some) === some.goal;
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
    await carryOn(root, begun, journal, options);
  });
  return run;
}

async function reopen(root: string, run: Run, options: FixOptions): Promise<Begun> {
  if (!(await findCommit(root, run.work)))
    throw new UserError(`The work of run ${run.id} is gone from this clone. Start a new run.`);
  const project = await openAt(root, run, run.start);
  if (digestOfRules(project) !== run.rules)
    throw new UserError(`The rules have changed since run ${run.id} began. Start a new run.`);
  const start = await judge(project, run, options);
  if (start.undecided.length > 0)
    throw new UserError(`${describeJudged(start)}. Pass the model flags that the run began with.`);
  const clone = run.goal === "commit" ? null : await openClone(options, "--pr");
  if (clone) await requireForge(clone, run, options);
  return { run, start, clone };
}

/** Forgets a run. Its pull request, and a branch that holds its fix, stay. */
export async function discardFix(id: string, options: FixOptions): Promise<Run> {
  const root = await rootOf(options);
  const run = await findRun(root, id);
  const journal = await journalOf(root, run, options);
  await journal.holding(() => clearAway(root, run));
  rmSync(journal.folder, { recursive: true, force: true });
  return run;
}

async function journalOf(root: string, run: Run, options: FixOptions): Promise<Journal> {
  return new Journal(join(await runsFolder(root), run.id), run, options);
}
