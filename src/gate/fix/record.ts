// The record of each run. It is kept in the .git folder, so it belongs to the clone and is outside every checkout.
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import validate from "#validators/fix-run";
import { compareText } from "../../util/collections.js";
import { codeOf, UserError } from "../../util/errors.js";
import { describeFileError, writeAtomically } from "../../util/files.js";
import { commonFolder } from "../../util/git/clone.js";
import { secretHider } from "../../util/masking/mask.js";
import { readVersioned } from "../../util/parsing/versioned.js";
import type { FixOptions } from "./options.js";

/** schemas/fix-run.schema.json describes each field. */
export interface FixRun {
  version: 1;
  id: string;
  state: "running" | "stopped" | "failed" | "done";
  goal: "commit" | "pr" | "merge";
  start: string;
  base: string;
  branch: string;
  remote_branch?: string;
  attempts: number;
  used: number;
  spec?: string;
  rules: string;
  only?: readonly string[];
  exact_only?: boolean;
  strict?: boolean;
  tested?: boolean;
  ids: string[];
  /** The commit of the latest attempt that was not rejected, or the start. */
  work: string;
  commit?: string;
  /** The files that `commit` deletes, and those that it moves. */
  deleted?: string[];
  moved?: { from: string; to: string }[];
  /** Why the last attempt was rejected. */
  setback?: string;
  pull?: { number: number; url: string };
  saw_ci?: boolean;
  worktree?: string;
  steps: { at: string; step: string; text: string }[];
}

export async function runsFolder(root: string): Promise<string> {
  return join(await commonFolder(root), "invariants", "fix");
}

/** Oldest first. A run whose lock no live process holds is `stopped`, even if its record says `running`. */
export async function listRuns(root: string): Promise<{ runs: FixRun[]; unreadable: string[] }> {
  const folder = await runsFolder(root);
  const found = { runs: [] as FixRun[], unreadable: [] as string[] };
  for (const id of existsSync(folder) ? readdirSync(folder) : []) {
    try {
      if (existsSync(join(folder, id, "run.json"))) found.runs.push(readRun(join(folder, id)));
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      found.unreadable.push(error.message);
    }
  }
  found.runs.sort((a, b) => compareText(a.steps[0]?.at ?? "", b.steps[0]?.at ?? ""));
  return found;
}

/** The run whose id starts with `id`. Without one, the latest unfinished run. */
export async function findRun(
  root: string,
  id?: string,
  isFinished = (run: FixRun) => run.state === "done",
): Promise<FixRun> {
  const { runs, unreadable } = await listRuns(root);
  const wanted = id?.trim().toLowerCase();
  const matches = runs.filter((run) => (wanted ? run.id.startsWith(wanted) : !isFinished(run)));
  const run = matches.at(-1);
  if (run && (!wanted || matches.length === 1)) return run;
  const why = run ? `Several runs start with ${id}.` : `There is no ${wanted ? `run ${id}` : "unfinished run"}.`;
  throw new UserError([`${why} See \`invariants fix --list\`.`, ...unreadable].join("\n"));
}

function readRun(folder: string): FixRun {
  const run = readVersioned<FixRun>(join(folder, "run.json"), {
    validate,
    name: "fix record",
    advice: "Delete its folder.",
  });
  return run.state === "running" && lockHolderOf(folder) === null ? { ...run, state: "stopped" } : run;
}

/** A process on another machine cannot be checked, so it is assumed to be running. */
function lockHolderOf(folder: string): string | null {
  try {
    const [pid = "", host] = readFileSync(join(folder, "lock"), "utf8").split(" ");
    if (host === undefined || !(Number(pid) > 0)) return null;
    if (host === hostname()) process.kill(Number(pid), 0);
    return `process ${pid} on ${host}`;
  } catch (error) {
    return codeOf(error) === "EPERM" ? "another user's process" : null;
  }
}

/** Writes one run's record after each step. */
export class FixRecordWriter {
  constructor(
    readonly folder: string,
    readonly run: FixRun,
    readonly options: Pick<FixOptions, "env" | "onStep">,
  ) {}

  /** Runs `work` while holding the run's lock. The folder must exist. */
  async withLock<T>(work: () => Promise<T>): Promise<T> {
    const lock = join(this.folder, "lock");
    const lockHolder = lockHolderOf(this.folder);
    if (lockHolder)
      throw new UserError(`Run ${this.run.id} is held by ${lockHolder}. If that has ended, delete ${lock}.`);
    try {
      rmSync(lock, { force: true });
      writeFileSync(lock, `${process.pid} ${hostname()}`, { flag: "wx" });
    } catch (error) {
      throw new UserError(`Cannot write ${lock}: ${describeFileError(error)}. Try again.`, { cause: error });
    }
    try {
      return await work();
    } finally {
      rmSync(lock, { force: true });
    }
  }

  redactSecrets(text: string): string {
    return secretHider(this.options.env ?? process.env)(text);
  }

  save(changes: Partial<FixRun> = {}): void {
    Object.assign(this.run, changes);
    writeAtomically(join(this.folder, "run.json"), `${JSON.stringify(this.run, null, 2)}\n`);
  }

  addStep(step: string, text: string, changes?: Partial<FixRun>): void {
    this.run.steps.push({ at: new Date().toISOString(), step, text: this.redactSecrets(text) });
    this.save(changes);
    // The caller prints the final step itself.
    if (step !== this.run.state) this.options.onStep?.(text);
  }

  /** Saves a prompt, a report or a log beside the record, and returns its path. */
  saveFile(name: string, text: string): string {
    const file = join(this.folder, name);
    writeAtomically(file, this.redactSecrets(text), 0o600);
    return file;
  }
}
