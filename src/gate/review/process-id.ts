// Identifies this process, so that its locks can be taken over immediately once it is known to have exited.
import { readFileSync, readlinkSync } from "node:fs";
import { hostname } from "node:os";
import { sha256 } from "../../util/digest.js";
import { codeOf } from "../../util/errors.js";

/** Hosted CI machines and containers can share a host name, while each has process ids of its own. */
function pidNamespace(): string {
  try {
    return readFileSync("/proc/sys/kernel/random/boot_id", "utf8") + readlinkSync("/proc/self/ns/pid");
  } catch {
    return "";
  }
}

// A digest, because the name is shown on the forge.
const MACHINE = sha256(hostname() + pidNamespace()).slice(0, 8);

/** The start time distinguishes this process from an earlier one with the same pid, as happens in containers. */
export const PROCESS_ID = `${MACHINE}.${process.pid}.${Math.round(performance.timeOrigin).toString(36)}`;

/** False for a process on another machine, about which nothing is known. */
export function hasExited(processId: string): boolean {
  const [machine, pid] = processId.split(".");
  if (machine !== MACHINE || !(Number(pid) > 0)) return false;
  if (Number(pid) === process.pid) return processId !== PROCESS_ID;
  try {
    process.kill(Number(pid), 0);
    return false;
  } catch (error) {
    return codeOf(error) === "ESRCH";
  }
}
