import { renderJson } from "../reporters/json.js";
import { defuseCommands } from "../reporters/workflow-commands.js";
import { redact } from "../util/secrets.js";
import { printable } from "../util/text.js";

/** A result, on stdout. The caller has already made users' text safe for its format. */
export function print(text: string): void {
  printCommands(escapeForActions(text));
}

/** As `print`, for text that holds workflow commands of our own. */
export function printCommands(text: string): void {
  process.stdout.write(text.endsWith("\n") || text === "" ? text : `${text}\n`);
}

export function printJson(value: unknown): void {
  print(renderJson(value));
}

/** Progress, a warning or an error, on stderr, with keys hidden and control characters made visible. */
export function printToStderr(text: string): void {
  process.stderr.write(`${escapeForActions(printable(redact(text, process.env)))}\n`);
}

export function wantsColour(stream: NodeJS.WriteStream, env = process.env): boolean {
  if (env.NO_COLOR) return false;
  if (env.FORCE_COLOR) return !["0", "false"].includes(env.FORCE_COLOR);
  return stream.isTTY === true && env.TERM !== "dumb";
}

/** An Actions runner obeys commands on both streams. */
function escapeForActions(text: string, env = process.env): string {
  return env.GITHUB_ACTIONS || env.GITEA_ACTIONS || env.FORGEJO_ACTIONS ? defuseCommands(text) : text;
}
