import { type ChildProcess, spawn } from "node:child_process";
import { fileURLToPath } from "node:url";

export const BIN = fileURLToPath(new URL("../../dist/invariants.js", import.meta.url));

export interface RunOptions {
  cwd: string;
  /** Added to the test's scrubbed environment. */
  env?: NodeJS.ProcessEnv;
  input?: string;
}

export interface Run {
  code: number | null;
  stdout: string;
  stderr: string;
}

/** Starts a program without blocking, so that a stand-in server in this process can answer it. */
export function start(
  program: string,
  args: string[],
  options: RunOptions,
): { child: ChildProcess; done: Promise<Run> } {
  const child = spawn(program, args, { cwd: options.cwd, env: { ...process.env, ...options.env } });
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream].setEncoding("utf8").on("data", (chunk: string) => {
      output[stream] += chunk;
    });
  }
  child.stdin.on("error", () => {}).end(options.input);
  const done = new Promise<Run>((resolve, reject) => {
    child.on("error", reject).on("close", (code) => resolve({ code, ...output }));
  });
  return { child, done };
}

/** Runs the built `invariants` binary. */
export function invariants(args: string[], options: RunOptions): Promise<Run> {
  return start(process.execPath, [BIN, ...args], options).done;
}
