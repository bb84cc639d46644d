import { createInterface, type ReadLineOptions } from "node:readline";
import { UserError } from "../util/errors.js";
import { printable } from "../util/text.js";
import { printToStderr } from "./output.js";

/** Asks until `read` takes the answer. It refuses one by throwing a `UserError`. */
export type Ask = <T>(question: string, read: (answer: string) => T | Promise<T>) => Promise<T>;

export const MAINTAINERS_QUESTION = "Who approves waivers and changes to the rules? [logins, or Enter for nobody]";

/** Lets `work` ask questions. Ctrl-C or Ctrl-D rejects with a `UserError`. */
export async function withQuestions<T>(
  work: (ask: Ask) => Promise<T>,
  streams: ReadLineOptions = { input: process.stdin, output: process.stderr },
): Promise<T> {
  const terminal = createInterface(streams);
  // Unlike question(), this keeps the lines that are typed ahead.
  const lines = terminal[Symbol.asyncIterator]();
  const ask: Ask = async (question, read) => {
    for (;;) {
      terminal.setPrompt(`${printable(question)} `);
      terminal.prompt();
      const line = await lines.next();
      if (line.done) throw new UserError("\nStopped. Nothing was written.");
      try {
        return await read(line.value.trim());
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        printToStderr(`  ${error.message}`);
      }
    }
  };
  try {
    return await work(ask);
  } finally {
    terminal.close();
  }
}
