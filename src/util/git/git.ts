// Runs git through node:child_process. A process library would take longer to load than a cached check takes to run.
import { execFile, spawnSync } from "node:child_process";
import { codeOf, UserError } from "../errors.js";

export interface GitOptions {
  input?: string | Buffer;
  /** Added to the process's environment. */
  env?: NodeJS.ProcessEnv;
  timeoutMs?: number;
}

export interface GitResult {
  status: number;
  stdout: Buffer;
  stderr: string;
}

export class GitError extends UserError {
  override name = "GitError";
}

function settings(cwd: string, { env, timeoutMs }: GitOptions) {
  return {
    cwd,
    timeout: timeoutMs,
    maxBuffer: 2 ** 31,
    // Replacement refs would let a clone show other content than a commit's id stands for.
    env: { ...process.env, GIT_NO_REPLACE_OBJECTS: "1", GIT_OPTIONAL_LOCKS: "0", LC_ALL: "C", ...env },
  };
}

/** Runs git and gives back whatever happened, for commands whose exit status is an answer. */
export function runGit(cwd: string, args: readonly string[], options: GitOptions = {}): Promise<GitResult> {
  return new Promise((resolve, reject) => {
    const child = execFile("git", args, { ...settings(cwd, options), encoding: "buffer" }, (error, stdout, stderr) => {
      if (error && typeof error.code !== "number") reject(didNotRun(cwd, args, error));
      else resolve({ status: Number(error?.code ?? 0), stdout, stderr: stderr.toString() });
    });
    // Git may exit before it reads its input. Its status then says why.
    child.stdin?.on("error", () => {}).end(options.input);
  });
}

/** Runs git and gives back its output without the final line end. Throws a `GitError` when it fails. */
export async function git(cwd: string, args: readonly string[], options?: GitOptions): Promise<string> {
  return outputOf(args, await runGit(cwd, args, options))
    .toString()
    .replace(/\n$/, "");
}

/** As `git`, blocking, with the output as bytes. */
export function gitBytes(cwd: string, args: readonly string[], options: GitOptions = {}): Buffer {
  const { error, status, stdout, stderr } = spawnSync("git", args, { ...settings(cwd, options), input: options.input });
  if (status === null) throw didNotRun(cwd, args, error);
  return outputOf(args, { status, stdout, stderr: stderr.toString() });
}

/** The fields of output made with `-z`. */
export function nulSeparated(output: string): string[] {
  return output.split("\0").filter(Boolean);
}

function outputOf(args: readonly string[], { status, stdout, stderr }: GitResult): Buffer {
  if (status === 0) return stdout;
  throw new GitError(`git ${args[0]} failed: ${stderr.trim() || `exit status ${status}`}`);
}

function didNotRun(cwd: string, args: readonly string[], cause: unknown): GitError {
  const message =
    codeOf(cause) === "ENOENT"
      ? `Cannot run git in ${cwd}. Check that the folder exists and that git is on PATH.`
      : `git ${args[0]} was stopped before it finished.`;
  return new GitError(message, { cause });
}
