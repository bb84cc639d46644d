import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { InvalidFileError, UserError } from "../../util/errors.js";
import { commonFolder } from "../../util/git/clone.js";
import { GitError, git, nulSeparated, runGit } from "../../util/git/git.js";
import { count, oneLine, shorten } from "../../util/text.js";
import { checkFix, type FixCheck, openProjectAt } from "./check-fix.js";
import { type CommandResult, runInWorktree, tailOf } from "./command.js";
import { messageFor, promptFor, type TestFailure } from "./messages.js";
import { type FixOptions, verifyCommandsOf } from "./options.js";
import type { FixRecordWriter, FixRun } from "./record.js";
import { newUncheckedImport, rejectionOf } from "./rejection.js";
import type { Worktree } from "./worktree.js";

/** All that the steps of one run share. */
export interface FixContext {
  root: string;
  run: FixRun;
  record: FixRecordWriter;
  worktree: Worktree;
  /** The check of the starting commit. */
  start: FixCheck;
  options: FixOptions;
}

/** A ref that protects an attempt from git's garbage collection while it is on no branch. */
export function attemptRef({ id }: FixRun): string {
  return `refs/invariants/fix/${id}`;
}

/** Runs the agent once. Returns the check of its commit, or null when the attempt was rejected. */
export async function runAttempt(
  fixContext: FixContext,
  agent: string,
  current: FixCheck,
  failures: TestFailure[],
): Promise<FixCheck | null> {
  const { root, run, record, worktree, options } = fixContext;
  const number = run.used + 1;
  const prompt = record.redactSecrets(promptFor(current, failures, run.setback));
  const env = {
    INVARIANTS_FIX_ATTEMPT: String(number),
    INVARIANTS_FIX_PROMPT: record.saveFile(`attempt-${number}.prompt.md`, prompt),
    INVARIANTS_FIX_REPORT: record.saveFile(`attempt-${number}.report.json`, JSON.stringify(current.report, null, 2)),
  };
  await worktree.restore(run.commit ?? run.start, run.work);
  record.addStep("agent", `Attempt ${number} of ${run.attempts}: running the agent.`);
  const restoreExcludes = await guardExcludes(root);
  let hasEditedExcludes = false;
  const commandResult = await runInWorktree(
    agent,
    { root, folder: worktree.path, input: prompt, env },
    options,
  ).finally(() => {
    hasEditedExcludes = restoreExcludes();
  });
  const log = record.saveFile(`attempt-${number}.log`, commandResult.output);
  if (commandResult.cannotRun)
    throw new UserError(
      `The agent cannot be run: ${lastOutputLines(commandResult)} Check --agent or INVARIANTS_AGENT.`,
    );

  const result = commandResult.failure
    ? `the agent ${commandResult.failure}`
    : hasEditedExcludes
      ? "it edits .git/info/exclude"
      : await commitAndCheck(fixContext);
  if (typeof result === "string") {
    const details = commandResult.failure ? ` ${lastOutputLines(commandResult)} See ${log}` : "";
    record.addStep("rejected", `Attempt ${number} is rejected: ${result}.${details}`, {
      used: number,
      setback: `The reason: ${result}.`,
    });
    return null;
  }
  const work = result.project.snapshot.commit ?? run.work;
  await git(root, ["update-ref", attemptRef(run), work]);
  record.addStep("check", `Attempt ${number}: ${describeFixCheck(result)}.`, {
    used: number,
    work,
    setback: undefined,
  });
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

function lastOutputLines({ output }: CommandResult): string {
  return oneLine(tailOf(output, 2000).split("\n").slice(-2).join(" "));
}

/** Commits the worktree's files and checks that commit. Returns the reason instead when the attempt is rejected. */
async function commitAndCheck({ root, run, worktree, start, options }: FixContext): Promise<FixCheck | string> {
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
  const attempted = await openProjectAt(root, run, commit).catch((error: unknown) => {
    if (error instanceof InvalidFileError) return null;
    throw error;
  });
  if (!attempted) return "it breaks the spec or the baseline";
  const rejection = rejectionOf({
    start,
    attempted,
    changed,
    folder: worktree.path,
    ignored: await worktree.ignoredFiles(),
  });
  if (rejection) return rejection;
  const checked = await checkFix(attempted, run, options);
  return newUncheckedImport(start, checked) ?? checked;
}

/**
 * A worktree shares .git/info/exclude with the user's checkout. The returned function restores that file, and returns
 * whether it had changed.
 */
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

/** Runs the user's commands on the latest attempt, until one fails. */
export async function runTests({ root, run, record, worktree, options }: FixContext): Promise<TestFailure[]> {
  const commands = verifyCommandsOf(options);
  if (commands.length === 0) return [];
  await worktree.restore(run.commit ?? run.start, run.work);
  let output = "";
  for (const command of commands) {
    const commandResult = await runInWorktree(command, { root, folder: worktree.path }, options);
    output += commandResult.output;
    const log = record.saveFile(`attempt-${run.used}.test.log`, output);
    if (commandResult.cannotRun)
      throw new UserError(
        `The tests cannot be run: ${lastOutputLines(commandResult)} Check --verify or --test. A new worktree has no installed packages.`,
      );
    if (commandResult.failure) {
      record.addStep("test", `The test command ${commandResult.failure}. See ${log}`);
      return [{ title: `the test command ${commandResult.failure}`, output: tailOf(commandResult.output) }];
    }
  }
  record.addStep("test", "The tests pass.");
  return [];
}
