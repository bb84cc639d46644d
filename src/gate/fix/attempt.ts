import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { InvalidFileError, UserError } from "../../util/errors.js";
import { commonFolder } from "../../util/git/clone.js";
import { GitError, git, nulSeparated, runGit } from "../../util/git/git.js";
import { count, oneLine, shorten } from "../../util/text.js";
import { checkFix, type FixCheck, openAt } from "./check-fix.js";
import { type CommandResult, runInWorktree, tailOf } from "./command.js";
import { messageFor, promptFor, type TestFailure } from "./messages.js";
import type { FixOptions } from "./options.js";
import type { FixRecordWriter, FixRun } from "./record.js";
import { newUncheckedImport, rejectionOf } from "./rejection.js";
import type { Worktree } from "./worktree.js";

/** All that the steps of one run share. */
export interface FixContext {
  root: string;
  run: FixRun;
  journal: FixRecordWriter;
  worktree: Worktree;
  /** The starting commit, judged. */
  start: FixCheck;
  options: FixOptions;
}

/** Keeps an attempt that is on no branch from git's garbage collection. */
export function workRef({ id }: FixRun): string {
  return `refs/invariants/fix/${id}`;
}

/** Runs the agent once. Gives the new work, judged, or null when the attempt was thrown away. */
export async function runAttempt(
  bench: FixContext,
  agent: string,
  current: FixCheck,
  failures: TestFailure[],
): Promise<FixCheck | null> {
  const { root, run, journal, worktree, options } = bench;
  const number = run.used + 1;
  const prompt = journal.hide(promptFor(current, failures, run.setback));
  const env = {
    INVARIANTS_FIX_ATTEMPT: String(number),
    INVARIANTS_FIX_PROMPT: journal.keep(`attempt-${number}.prompt.md`, prompt),
    INVARIANTS_FIX_REPORT: journal.keep(`attempt-${number}.report.json`, JSON.stringify(current.report, null, 2)),
  };
  await worktree.restore(run.commit ?? run.start, run.work);
  journal.note("agent", `Attempt ${number} of ${run.attempts}: the agent is at work.`);
  const putExcludesBack = await guardExcludes(root);
  let hasEditedExcludes = false;
  const ran = await runInWorktree(agent, { root, folder: worktree.path, input: prompt, env }, options).finally(() => {
    hasEditedExcludes = putExcludesBack();
  });
  const log = journal.keep(`attempt-${number}.log`, ran.output);
  if (ran.cannotRun)
    throw new UserError(`The agent cannot be run: ${lastWords(ran)} Check --agent or INVARIANTS_AGENT.`);

  const result = ran.failure
    ? `the agent ${ran.failure}`
    : hasEditedExcludes
      ? "it edits .git/info/exclude"
      : await weigh(bench);
  if (typeof result === "string") {
    const said = ran.failure ? ` ${lastWords(ran)} See ${log}` : "";
    journal.note("rejected", `Attempt ${number} is rejected: ${result}.${said}`, {
      used: number,
      setback: `The reason: ${result}.`,
    });
    return null;
  }
  const work = result.project.snapshot.commit ?? run.work;
  await git(root, ["update-ref", workRef(run), work]);
  journal.note("check", `Attempt ${number}: ${describeFixCheck(result)}.`, { used: number, work, setback: undefined });
  return result;
}

export function describeFixCheck({ violated, undecided }: FixCheck): string {
  const parts = [
    ...violated.map(({ id, findings }) => `${id} has ${count(findings.length, "finding")}`),
    ...undecided.map(
      ({ id, rationale, incomplete }) => `${id} is undecided (${shorten(oneLine(incomplete ?? rationale), 300)})`,
    ),
  ];
  return parts.join(", ") || "the check passes";
}

function lastWords({ output }: CommandResult): string {
  return oneLine(tailOf(output, 2000).split("\n").slice(-2).join(" "));
}

/** Makes the commit that would land, and judges that. Gives the reason when it is rejected. */
async function weigh({ root, run, worktree, start, options }: FixContext): Promise<FixCheck | string> {
  const tree = await worktree.capture().catch((error: unknown) => {
    if (error instanceof GitError) return error;
    throw error;
  });
  if (typeof tree !== "string") return `git cannot commit what it left (${oneLine(tree.message)})`;
  if (tree === (await git(root, ["rev-parse", `${run.work}^{tree}`])))
    return "it changes nothing that git would commit";
  const changed = nulSeparated(
    await git(root, ["diff-tree", "-r", "-z", "--name-only", "--no-renames", run.start, tree]),
  );
  if (changed.length === 0) return "it only undoes the earlier attempts";

  // commit-tree runs no hook that could edit the commit, and signs only when told to.
  const signing = (await runGit(root, ["config", "--type=bool", "commit.gpgSign"])).stdout.includes("true")
    ? ["-S"]
    : [];
  const commit = await git(root, ["commit-tree", ...signing, "-p", run.start, tree], {
    input: `${messageFor(start, tree)}\n`,
  });
  const now = await openAt(root, run, commit).catch((error: unknown) => {
    if (error instanceof InvalidFileError) return null;
    throw error;
  });
  if (!now) return "it breaks the spec or the baseline";
  const rejection = rejectionOf({ start, now, changed, folder: worktree.path, ignored: await worktree.ignoredFiles() });
  if (rejection) return rejection;
  const judged = await checkFix(now, run, options);
  return newUncheckedImport(start, judged) ?? judged;
}

/** A worktree shares this file with the user's checkout. The result puts it back, and tells whether it had to. */
async function guardExcludes(root: string): Promise<() => boolean> {
  const file = join(await commonFolder(root), "info", "exclude");
  const read = () => (existsSync(file) ? readFileSync(file, "latin1") : null);
  const before = read();
  return () => {
    if (read() === before) return false;
    if (before === null) rmSync(file);
    else writeFileSync(file, before, "latin1");
    return true;
  };
}

/** Runs the user's tests on the files of the work. */
export async function runTests({ root, run, journal, worktree, options }: FixContext): Promise<TestFailure[]> {
  if (options.test === undefined) return [];
  await worktree.restore(run.commit ?? run.start, run.work);
  const ran = await runInWorktree(options.test, { root, folder: worktree.path }, options);
  const log = journal.keep(`attempt-${run.used}.test.log`, ran.output);
  if (ran.cannotRun)
    throw new UserError(
      `The tests cannot be run: ${lastWords(ran)} Check --test. A new worktree has no installed packages.`,
    );
  journal.note("test", ran.failure ? `The test command ${ran.failure}. See ${log}` : "The tests pass.");
  return ran.failure ? [{ title: `the test command ${ran.failure}`, output: tailOf(ran.output) }] : [];
}
