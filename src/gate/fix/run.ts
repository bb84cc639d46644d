import { basename, join } from "node:path";
import { shortId } from "../../adapters/forges/approval.js";
import { messageOf, UserError } from "../../util/errors.js";
import { git, runGit } from "../../util/git/git.js";
import { findCommit } from "../../util/git/repository.js";
import { variable } from "../../util/process/environment.js";
import { withScratchFolder } from "../../util/process/scratch.js";
import { count } from "../../util/text.js";
import { describeFixCheck, type FixContext, runAttempt, runTests, workRef } from "./attempt.js";
import { checkFix, isFixed, openAt } from "./check-fix.js";
import { hasCredentialInSettings } from "./command.js";
import { deliver, type FixOutcome } from "./deliver.js";
import type { TestFailure } from "./messages.js";
import type { FixOptions } from "./options.js";
import type { FixStart } from "./prepare.js";
import { publishFix } from "./publish.js";
import type { FixRecordWriter, FixRun } from "./record.js";
import { removeWorktree, Worktree } from "./worktree.js";

export function requireAgent({ agent, env = process.env }: FixOptions): string {
  const command = agent?.trim() || variable(env, "INVARIANTS_AGENT");
  if (command) return command;
  throw new UserError(
    "No agent is set up. Pass --agent CMD or set INVARIANTS_AGENT: a command that reads a task on stdin and edits the files in its folder.",
  );
}

/** Takes a run from wherever its record stands to an ending, and leaves no worktree behind. */
export async function continueRun(
  root: string,
  { run, start, clone }: FixStart,
  journal: FixRecordWriter,
  options: FixOptions,
): Promise<void> {
  const previous = run.worktree;
  if (previous) await removeWorktree(root, previous);
  await claimBranch(root, run, previous !== undefined);
  if (await hasCredentialInSettings(root)) {
    options.warn?.(
      "Warning: git's settings hold a credential, which the agent can read. Use a credential helper instead.",
    );
  }
  let ending: FixOutcome;
  try {
    ending = await withScratchFolder(async (scratch) => {
      // Some tools take a project's name from its folder's.
      const path = join(scratch, basename(root));
      journal.save({ state: "running", worktree: path });
      const worktree = await Worktree.add(root, path, run.branch);
      return loop({ root, run, journal, worktree, start, options }, clone);
    });
  } catch (error) {
    if (!(error instanceof UserError) && !options.signal?.aborted) throw error;
    ending = { state: "stopped", text: options.signal?.aborted ? "Interrupted." : messageOf(error) };
  } finally {
    if (run.worktree) await removeWorktree(root, run.worktree);
  }
  await tidyRefs(root, run, ending.state === "done");
  journal.note(ending.state, ending.text, { state: ending.state, worktree: undefined });
}

/** Whatever a record says of its work is judged again, so a resumed run takes no pass on trust. */
async function loop(bench: FixContext, clone: FixStart["clone"]): Promise<FixOutcome> {
  const { root, run, journal, options } = bench;
  let current = run.work === run.start ? bench.start : await checkFix(await openAt(root, run, run.work), run, options);
  // The verdict on the start may differ by now, but the start is never a fix.
  let isNew = run.work !== run.start;
  let failures: TestFailure[] = [];
  for (;;) {
    if (isNew) failures = isFixed(current) ? await runTests(bench) : [];
    if (isNew && isFixed(current) && failures.length === 0) {
      await git(root, ["update-ref", `refs/heads/${run.branch}`, run.work]);
      const done = `${shortId(run.work)} on ${run.branch}`;
      if (run.commit !== run.work)
        journal.note("commit", `Committed ${done}:${await statOf(root, run)}`, { commit: run.work });
      if (!clone) return { state: "done", text: `Fixed in ${done}. To take it, run \`git merge ${run.branch}\`.` };
      const result = await deliver(bench, clone, await publishFix(bench, clone, current));
      if (!Array.isArray(result)) return result;
      failures = result;
    }
    if (run.used >= run.attempts) {
      const left = isFixed(current)
        ? `still failing: ${failures[0]?.title ?? "nothing was changed"}`
        : describeFixCheck(current);
      const isUnknown = current.violated.length === 0 && current.undecided.length > 0;
      return { state: isUnknown ? "stopped" : "failed", text: `Not fixed in ${count(run.used, "attempt")}: ${left}.` };
    }
    const next = await runAttempt(bench, requireAgent(options), current, failures);
    current = next ?? current;
    isNew = next !== null;
  }
}

async function statOf(root: string, { start, work }: FixRun): Promise<string> {
  return `${await git(root, ["diff-tree", "-r", "-M", "--shortstat", start, work])}.`;
}

/** Makes the branch, or takes it back. After a kill it may hold the agent's commits. Else it may hold the user's. */
async function claimBranch(root: string, run: FixRun, wasKilled: boolean): Promise<void> {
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
async function tidyRefs(root: string, run: FixRun, isDone: boolean): Promise<void> {
  const ref = `refs/heads/${run.branch}`;
  const kept = isDone && run.goal === "merge" ? undefined : run.commit;
  if (!(await isCheckedOut(root, run))) await git(root, ["update-ref", ...(kept ? [ref, kept] : ["-d", ref])]);
  if (isDone) await git(root, ["update-ref", "-d", workRef(run)]);
}

/** Removes what a run left in the clone. A branch that holds a fix, or anyone else's commit, stays. */
export async function cleanUpRun(root: string, run: FixRun): Promise<void> {
  if (run.worktree) await removeWorktree(root, run.worktree);
  if (run.worktree && !run.commit && !(await isCheckedOut(root, run))) {
    await runGit(root, ["update-ref", "-d", `refs/heads/${run.branch}`, run.start]);
  }
  await git(root, ["update-ref", "-d", workRef(run)]);
}
