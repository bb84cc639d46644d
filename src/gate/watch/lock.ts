import { mkdirSync, readFileSync, rmSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { lock } from "proper-lockfile";
import { codeOf, UserError } from "../../util/errors.js";
import { describeFileError, writeAtomically } from "../../util/files.js";
import { hasExited, PROCESS_ID } from "../review/process-id.js";

/** Long, because parsing a large repository keeps this process from renewing the lock. */
const STALE_MS = 120_000;
const HOLDER_WRITE_MS = 500;

interface Holder {
  runner: string;
  pid: number;
  host: string;
  since: string;
}

/** Locks the state folder for this process, and returns the function that unlocks it. */
export async function lockState(folder: string, onLost: (error: UserError) => void): Promise<() => Promise<void>> {
  const [lockfilePath, holderFile] = [join(folder, "watch.lock"), join(folder, "holder.json")];
  const onCompromised = () => onLost(new UserError(`The lock ${lockfilePath} was lost, so this watch has stopped.`));
  const take = async () => {
    try {
      mkdirSync(folder, { recursive: true, mode: 0o700 });
      return await lock(folder, { lockfilePath, stale: STALE_MS, update: 10_000, onCompromised });
    } catch (error) {
      if (codeOf(error) === "ELOCKED") return null;
      throw new UserError(`Cannot use ${folder}: ${describeFileError(error)}. Give --state-dir another folder.`);
    }
  };

  let release = await take();
  if (!release) {
    // A process writes the holder file just after taking the lock, so give it time to do so.
    if (isAbandoned(holderFile)) await sleep(HOLDER_WRITE_MS);
    if (isAbandoned(holderFile)) rmSync(lockfilePath, { recursive: true, force: true });
    release = await take();
  }
  if (!release) {
    const holder = readHolder(holderFile);
    const who = holder ? `process ${holder.pid} on ${holder.host}, since ${holder.since}` : "another process";
    throw new UserError(`Another watch holds ${lockfilePath}: ${who}. Stop it, or give this one its own --state-dir.`);
  }
  const holder: Holder = { runner: PROCESS_ID, pid: process.pid, host: hostname(), since: new Date().toISOString() };
  writeAtomically(holderFile, `${JSON.stringify(holder)}\n`);
  const unlock = release;
  return async () => {
    if (readHolder(holderFile)?.runner === PROCESS_ID) rmSync(holderFile, { force: true });
    // It rejects only for a lock that is lost already.
    await unlock().catch(() => {});
  };
}

function isAbandoned(holderFile: string): boolean {
  const holder = readHolder(holderFile);
  return holder === null || hasExited(holder.runner);
}

function readHolder(file: string): Holder | null {
  try {
    const holder = JSON.parse(readFileSync(file, "utf8"));
    return typeof holder.runner === "string" ? holder : null;
  } catch {
    return null;
  }
}
