import { redact } from "../base/secrets.js";
import { printable } from "../base/words.js";

/** A result, on stdout. The caller has already made users' text safe for its format. */
export function print(text: string): void {
  process.stdout.write(text.endsWith("\n") || text === "" ? text : `${text}\n`);
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value, null, 2));
}

/** Progress, a warning or an error, on stderr, with keys hidden and control characters made visible. */
export function tell(text: string): void {
  process.stderr.write(`${printable(redact(text, process.env))}\n`);
}

export function wantsColour(stream: NodeJS.WriteStream, env = process.env): boolean {
  if (env.NO_COLOR) return false;
  if (env.FORCE_COLOR) return !["0", "false"].includes(env.FORCE_COLOR);
  return stream.isTTY === true && env.TERM !== "dumb";
}
