import { CommanderError } from "commander";
import { codeOf, UserError } from "../util/errors.js";
import { printToStderr } from "./output.js";
import { createProgram } from "./program.js";

/** Runs one command line. A command sets `process.exitCode`. If it throws, the exit code is 2. */
export async function main(args: readonly string[]): Promise<void> {
  process.stdout.on("error", (error) => {
    // A program such as `head` may close the pipe early. The exit code must still reflect the verdict.
    if (codeOf(error) !== "EPIPE") crash(error);
  });
  process.on("uncaughtException", crash);
  try {
    await createProgram().parseAsync(args, { from: "user" });
  } catch (error) {
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
    else fail(error);
  }
}

function fail(error: unknown): void {
  process.exitCode = 2;
  if (error instanceof UserError) printToStderr(error.message);
  else printToStderr(`This is a bug in invariant-gate:\n${error instanceof Error ? error.stack : String(error)}`);
}

function crash(error: unknown): never {
  fail(error);
  process.exit(2);
}
