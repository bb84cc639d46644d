// Names this process, so that what it holds can be taken over at once when it is known to have died.
import { readFileSync, readlinkSync } from "node:fs";
import { hostname } from "node:os";
import { sha256 } from "../../util/digest.js";
import { codeOf } from "../../util/errors.js";

/** Hosted CI machines and containers can share a host name, while each has process ids of its own. */
function processSpace(): string {
  try {
    return readFileSync("/proc/sys/kernel/random/boot_id", "utf8") + readlinkSync("/proc/self/ns/pid");
  } catch {
    return "";
  }
}

// A digest, because the name is shown on the forge.
const MACHINE = sha256(hostname() + processSpace()).slice(0, 8);

/** The time of the start tells this process from an earlier one with the same id, as in a container. */
export const RUNNER = `${MACHINE}.${process.pid}.${Math.round(performance.timeOrigin).toString(36)}`;

/** False for a process on another machine, about which nothing is known. */
export function hasDied(runner: string): boolean {
  const [machine, pid] = runner.split(".");
  if (machine !== MACHINE || !(Number(pid) > 0)) return false;
  if (Number(pid) === process.pid) return runner !== RUNNER;
  try {
    process.kill(Number(pid), 0);
    return false;
  } catch (error) {
    return codeOf(error) === "ESRCH";
  }
}
