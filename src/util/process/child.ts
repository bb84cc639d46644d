import { execa } from "execa";
import { MIB } from "../files.js";
import { atExit } from "./exit.js";
import { killTree } from "./tree.js";

/** How long output may trail an exit. Past it, the pipes are held by a daemon that the child started. */
const LAST_OUTPUT_MS = 1000;
const STDERR_KEPT = 16_000;

export interface ChildOptions {
  cwd: string;
  /** The child's whole environment. */
  env: NodeJS.ProcessEnv;
  input?: string;
  /** Treat `program` as a command line for the system's shell. */
  shell?: boolean;
  timeoutMs?: number;
  /** The child is stopped when it prints more than this on stdout. The default is 32 MiB. */
  maxBytes?: number;
  /** Stops the child, after which the call rejects with the signal's reason. */
  signal?: AbortSignal;
  /** Sees output as it comes. */
  onOutput?: (text: string, stream: "stdout" | "stderr") => void;
}

export interface ChildResult {
  outcome: "exited" | "killed" | "timed out" | "printed too much" | "not started";
  /** Null unless it exited. */
  status: number | null;
  stdout: string;
  /** The end of it; or why the child did not start. */
  stderr: string;
}

/**
 * Runs a program in a process group of its own. Whatever it started is killed when it ends, is stopped, or this
 * process ends. A signal that another listener handles is left to that listener, which should abort `signal`.
 */
export async function runChild(program: string, args: readonly string[], options: ChildOptions): Promise<ChildResult> {
  const { cwd, env, input = "", shell, signal, timeoutMs, maxBytes = 32 * MIB } = options;
  signal?.throwIfAborted();

  let leader: number | undefined;
  const kill = () => {
    if (leader !== undefined) killTree(leader);
    leader = undefined;
  };
  const unregister = atExit(kill);
  const detached = process.platform !== "win32";
  const settings = { cwd, env, input, shell, detached, extendEnv: false, buffer: false, reject: false } as const;
  const child = execa(program, args, settings);
  leader = child.pid;

  let stopped: ChildResult["outcome"] | undefined;
  const stop = (why: ChildResult["outcome"]) => {
    stopped ??= why;
    kill();
  };
  let timer = timeoutMs === undefined ? undefined : setTimeout(stop, Math.min(timeoutMs, 2 ** 31 - 1), "timed out");
  signal?.addEventListener("abort", kill);
  child.once("exit", () => {
    kill();
    clearTimeout(timer);
    timer = setTimeout(() => {
      child.stdin.destroy();
      child.stdout.destroy();
      child.stderr.destroy();
    }, LAST_OUTPUT_MS);
  });

  const output = { stdout: "", stderr: "" };
  let bytes = 0;
  child.stdout.setEncoding("utf8").on("data", (text: string) => {
    bytes += Buffer.byteLength(text);
    if (bytes > maxBytes) return stop("printed too much");
    output.stdout += text;
    options.onOutput?.(text, "stdout");
  });
  child.stderr.setEncoding("utf8").on("data", (text: string) => {
    output.stderr = (output.stderr + text).slice(-STDERR_KEPT);
    options.onOutput?.(text, "stderr");
  });

  const { exitCode, originalMessage } = await child;
  clearTimeout(timer);
  signal?.removeEventListener("abort", kill);
  unregister();
  signal?.throwIfAborted();
  if (child.pid === undefined)
    return { outcome: "not started", status: null, stdout: "", stderr: originalMessage ?? "" };
  if (stopped || exitCode === undefined) return { outcome: stopped ?? "killed", status: null, ...output };
  return { outcome: "exited", status: exitCode, ...output };
}
