import { stripVTControlCharacters } from "node:util";
import { listRemotes } from "../../adapters/forges/remote.js";
import { UserError } from "../../util/errors.js";
import { git, runGit } from "../../util/git/git.js";
import { runChild } from "../../util/process/child.js";
import { withoutForgeTokens } from "../../util/process/environment.js";
import type { FixOptions } from "./options.js";

const DEFAULT_TIMEOUT = 1800;
const MAX_OUTPUT_LENGTH = 1_000_000;
/** What shells exit with for a program that cannot be run or is not there. */
const CANNOT_RUN = [126, 127];

export interface CommandResult {
  /** Null when it succeeded. Otherwise a phrase such as "exited with 1". */
  failure: string | null;
  /** The end of stdout and stderr, interleaved. */
  output: string;
  cannotRun: boolean;
}

/** Runs the agent or the tests in the worktree, with no forge token and no way to push by accident. */
export async function runInWorktree(
  command: string,
  setup: { root: string; folder: string; input?: string; env?: NodeJS.ProcessEnv },
  options: FixOptions,
): Promise<CommandResult> {
  const { agentTimeout = DEFAULT_TIMEOUT, signal } = options;
  let output = "";
  const { outcome, status } = await runChild(command, [], {
    cwd: setup.folder,
    env: { ...(await environmentFor(setup.root, options.env ?? process.env)), ...setup.env, PWD: setup.folder },
    shell: true,
    input: setup.input,
    timeoutMs: agentTimeout * 1000,
    signal,
    onOutput(text) {
      output += text;
      if (output.length > 2 * MAX_OUTPUT_LENGTH) output = output.slice(-MAX_OUTPUT_LENGTH);
      options.onOutput?.(text);
    },
  });
  if (outcome === "not started") throw new UserError(`Cannot start a shell in ${setup.folder}. Check TMPDIR.`);
  const descriptions = {
    exited: `exited with ${status}`,
    killed: "was killed",
    "timed out": `took more than ${agentTimeout} s`,
  };
  const failure = status === 0 ? null : outcome === "printed too much" ? outcome : descriptions[outcome];
  return { failure, output: stripVTControlCharacters(output), cannotRun: CANNOT_RUN.includes(status ?? 0) };
}

async function environmentFor(root: string, given: NodeJS.ProcessEnv): Promise<NodeJS.ProcessEnv> {
  // Variables such as GIT_DIR and GIT_INDEX_FILE would point the agent's git at the user's checkout.
  const local = (await git(root, ["rev-parse", "--local-env-vars"])).split("\n");
  const isDropped = (name: string) =>
    local.includes(name) || /^(GIT_CONFIG_(KEY|VALUE)_\d+|GIT_ASKPASS|OLDPWD)$/.test(name);
  const env = Object.fromEntries(Object.entries(withoutForgeTokens(given)).filter(([name]) => !isDropped(name)));
  const settings = (await listRemotes(root)).map((remote) => [
    `remote.${remote}.pushurl`,
    "/invariants-fix-does-the-pushing",
  ]);
  for (const [index, [key, value]] of [["credential.helper", ""], ...settings].entries()) {
    Object.assign(env, {
      GIT_CONFIG_COUNT: `${index + 1}`,
      [`GIT_CONFIG_KEY_${index}`]: key,
      [`GIT_CONFIG_VALUE_${index}`]: value,
    });
  }
  return env;
}

/** A worktree shares the clone's settings, and CI checkouts keep a token there. */
export async function hasCredentialInSettings(root: string): Promise<boolean> {
  const { stdout } = await runGit(root, ["config", "--get-regexp", "^(remote\\..*url|http\\..*extraheader)$"]);
  return /extraheader authorization:|https?:\/\/[^\s/@]*(:[^\s/@]+|[^\s/@]{20})@/i.test(stdout.toString());
}

/** The last lines of a log. It is cut at a line end, so that no key is cut in two and then missed by redaction. */
export function tailOf(text: string, maxLength = 12_000): string {
  return (text.length > maxLength ? text.slice(-maxLength).replace(/^.*\n/, "") : text).trim();
}
