import { basename, join } from "node:path";
import { formatCost } from "../../core/report/usage.js";
import { messageOf, UserError } from "../../util/errors.js";
import { git, runGit } from "../../util/git/git.js";
import { findCommit } from "../../util/git/repository.js";
import { shortId } from "../../util/git/short-id.js";
import { variable } from "../../util/process/environment.js";
import { withScratchFolder } from "../../util/process/scratch.js";
import { count } from "../../util/text.js";
import { attemptRef, describeFixCheck, type FixContext, runAttempt, runTests } from "./attempt.js";
import { checkFix, isFixed, openProjectAt } from "./check-fix.js";
import { hasCredentialInSettings } from "./command.js";
import { deliver, type FixOutcome } from "./deliver.js";
import type { TestFailure } from "./messages.js";
import type { FixOptions } from "./options.js";
import type { FixStart } from "./prepare.js";
import { publishFix } from "./publish.js";
import type { FixRecordWriter, FixRun } from "./record.js";
import { describeRemovedFiles, removedFilesOf } from "./removed-files.js";
import { removeWorktree, Worktree } from "./worktree.js";

export function requireAgent({ agent, env = process.env }: FixOptions): string {
  const command = agent?.trim() || variable(env, "INVARIANTS_AGENT");
  if (command) return command;
  throw new UserError(
    "No agent is set up. Pass --agent CMD or set INVARIANTS_AGENT: a command that reads a task on stdin and edits the files in its folder.",
  );
}

/** Continues a run from its recorded state until it ends, and removes its worktree. */
export async function continueRun(
  root: string,
  { run, start, clone }: FixStart,
  record: FixRecordWriter,
  options: FixOptions,
): Promise<void> {
  const previous = run.worktree;
  if (previous) await removeWorktree(root, previous);
  await resetRunBranch(root, run, previous !== undefined);
  if (await hasCredentialInSettings(root)) {
    options.warn?.(
      "Warning: git's settings hold a credential, which the agent can read. Use a credential helper instead.",
    );
  }
  let outcome: FixOutcome;
  try {
    outcome = await withScratchFolder(async (scratch) => {
      // Some tools take a project's name from its folder's.
      const path = join(scratch, basename(root));
      record.save({ state: "running", worktree: path });
      const worktree = await Worktree.add(root, path, run.branch);
      return attemptUntilFixed({ root, run, record, worktree, start, options }, clone);
    });
  } catch (error) {
    if (!(error instanceof UserError) && !options.signal?.aborted) throw error;
    outcome = { state: "stopped", text: options.signal?.aborted ? "Interrupted." : messageOf(error) };
  } finally {
    if (run.worktree) await removeWorktree(root, run.worktree);
  }
  await cleanUpRefs(root, run, outcome.state === "done");
  record.addStep(outcome.state, outcome.text, { state: outcome.state, worktree: undefined });
}

/** A resumed run checks its saved commit again, and never trusts a pass in the record. */
async function attemptUntilFixed(fixContext: FixContext, clone: FixStart["clone"]): Promise<FixOutcome> {
  const { root, run, record, options } = fixContext;
  let current =
    run.work === run.start ? fixContext.start : await checkFix(await openProjectAt(root, run, run.work), run, options);
  // A model may pass the starting commit this time, but an unchanged commit is never a fix.
  let isNew = run.work !== run.start;
  let failures: TestFailure[] = [];
  for (;;) {
    if (isNew) failures = isFixed(current) ? await runTests(fixContext) : [];
    if (isNew && isFixed(current) && failures.length === 0) {
      await git(root, ["update-ref", `refs/heads/${run.branch}`, run.work]);
      const location = `${shortId(run.work)} on ${run.branch}`;
      const removed = await removedFilesOf(root, run);
      const saying = (...sentences: string[]) => sentences.toSpliced(1, 0, ...describeRemovedFiles(removed)).join(" ");
      if (run.commit !== run.work) {
        const text = `Committed ${location}:${await diffStatOf(root, run)}`;
        record.addStep("commit", clone ? saying(text) : text, { commit: run.work, ...removed });
      }
      if (!clone)
        return {
          state: "done",
          text: saying(`Fixed in ${location}.`, `To apply it, run \`git merge ${run.branch}\`.`),
        };
      const result = await deliver(fixContext, clone, await publishFix(fixContext, clone, current));
      if (!Array.isArray(result)) return result;
      failures = result;
    }
    // Another attempt could not be checked either.
    if (options.costLimit?.isReached) {
      const limit = formatCost(options.costLimit.dollars);
      return {
        state: "stopped",
        text: `The checks reached the limit of ${limit}. Raise --max-cost, or resume the run.`,
      };
    }
    if (run.used >= run.attempts) {
      const remaining = isFixed(current)
        ? `still failing: ${failures[0]?.title ?? "nothing was changed"}`
        : describeFixCheck(current);
      const isUnknown = current.violated.length === 0 && current.undecided.length > 0;
      return {
        state: isUnknown ? "stopped" : "failed",
        text: `Not fixed in ${count(run.used, "attempt")}: ${remaining}.`,
      };
    }
    const next = await runAttempt(fixContext, requireAgent(options), current, failures);
    current = next ?? current;
    isNew = next !== null;
  }
}

async function diffStatOf(root: string, { start, work }: FixRun): Promise<string> {
  return `${await git(root, ["diff-tree", "-r", "-M", "--shortstat", start, work])}.`;
}

/**
 * Creates or resets the run's branch. Unknown commits on it are the agent's if the run was killed. Otherwise they may
 * be the user's, so the run is refused.
 */
async function resetRunBranch(root: string, run: FixRun, wasKilled: boolean): Promise<void> {
  const ref = `refs/heads/${run.branch}`;
  const tip = await findCommit(root, ref);
  if (await isCheckedOut(root, run))
    throw new UserError(`${run.branch} is checked out. Switch to another branch first.`);
  if (tip && !wasKilled && ![run.start, run.work, run.commit].includes(tip)) {
    throw new UserError(`${run.branch} has commits that this run did not make. Rename the branch, or start a new run.`);
  }
  await git(root, ["update-ref", ref, run.commit ?? run.start, tip ?? ""]);
}

async function isCheckedOut(root: string, { branch }: FixRun): Promise<boolean> {
  return (await git(root, ["worktree", "list", "--porcelain"])).split("\n").includes(`branch refs/heads/${branch}`);
}

/** The branch stays only where it holds a commit that passed and is not merged. */
async function cleanUpRefs(root: string, run: FixRun, isDone: boolean): Promise<void> {
  const ref = `refs/heads/${run.branch}`;
  const kept = isDone && run.goal === "merge" ? undefined : run.commit;
  if (!(await isCheckedOut(root, run))) await git(root, ["update-ref", ...(kept ? [ref, kept] : ["-d", ref])]);
  if (isDone) await git(root, ["update-ref", "-d", attemptRef(run)]);
}

/** Removes what a run left in the clone. A branch that holds a fix, or anyone else's commit, stays. */
export async function cleanUpRun(root: string, run: FixRun): Promise<void> {
  if (run.worktree) await removeWorktree(root, run.worktree);
  if (run.worktree && !run.commit && !(await isCheckedOut(root, run))) {
    await runGit(root, ["update-ref", "-d", `refs/heads/${run.branch}`, run.start]);
  }
  await git(root, ["update-ref", "-d", attemptRef(run)]);
}
