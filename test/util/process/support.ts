import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { expect, vi } from "vitest";

const PATIENCE = { timeout: 60_000, interval: 25 };

/** A dead process that nobody has collected yet, as in a container with no init, is not running. */
export function isRunning(pid: number): boolean {
  if (process.platform !== "linux")
    return /^\s*[^Z\s]/.test(`${spawnSync("ps", ["-o", "stat=", "-p", `${pid}`]).stdout}`);
  return /\) [^ZX] /.test(fromProc(pid, "stat"));
}

/** The processes with exactly this command line. Linux only. */
export function runningAs(...words: string[]): number[] {
  const pids = readdirSync("/proc").map(Number).filter(Number.isInteger);
  return pids.filter((pid) => fromProc(pid, "cmdline") === `${words.join("\0")}\0`);
}

function fromProc(pid: number, file: string): string {
  try {
    return readFileSync(`/proc/${pid}/${file}`, "utf8");
  } catch {
    return "";
  }
}

export function untilGone(pids: readonly number[]): Promise<void> {
  return vi.waitFor(() => expect(pids.filter(isRunning)).toEqual([]), { ...PATIENCE, timeout: 10_000 });
}

export function until(isSo: () => boolean): Promise<boolean> {
  return vi.waitUntil(isSo, PATIENCE);
}

/**
 * Node.js source for a process that ignores polite signals, starts one child in its group and one in a session of its
 * own, writes the three ids to a file, and waits.
 */
export function stubbornFamily(file: string): string {
  return `
    const { spawn } = require("node:child_process");
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => {});
    const children = [false, true].map((detached) => spawn("sleep", ["100"], { detached, stdio: "inherit" }).pid);
    require("node:fs").writeFileSync(${JSON.stringify(file)}, [process.pid, ...children].join(" ") + "\\n");`;
}

export async function familyIn(file: string): Promise<number[]> {
  await until(() => existsSync(file) && readFileSync(file, "utf8").endsWith("\n"));
  return readFileSync(file, "utf8").split(" ").map(Number);
}
