import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { UserError } from "../errors.js";
import { describeFileError } from "../files.js";
import { atExit } from "./exit.js";

/** Runs `work` with a private, empty folder. It is removed when the work ends, or when this process does. */
export async function withScratchFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  let folder: string | undefined;
  // Set up before the folder exists, and run after children are killed, so that none writes it back.
  const unregister = atExit(() => remove(folder), { last: true });
  try {
    folder = create();
    return await work(folder);
  } finally {
    remove(folder);
    unregister();
  }
}

function create(): string {
  try {
    return realpathSync(mkdtempSync(join(tmpdir(), "invariants-")));
  } catch (error) {
    const message = `Cannot make a folder in ${tmpdir()}: ${describeFileError(error)}. Set TMPDIR to another place.`;
    throw new UserError(message, { cause: error });
  }
}

function remove(folder: string | undefined): void {
  try {
    if (folder) rmSync(folder, { recursive: true, force: true, maxRetries: 5, retryDelay: 20 });
  } catch {
    // Failing to remove the folder must not lose the result of the work or stop the other clean-ups.
  }
}
