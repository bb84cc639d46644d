import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";

interface Running {
  pid: number;
  parent: number;
  group: number;
}

/**
 * Kills the process group that `leader` started, and every descendant that moved to a group of its own, as the shell
 * commands of agent CLIs do. It blocks, so that it can run while this process exits.
 */
export function killTree(leader: number): void {
  if (process.platform === "win32") {
    spawnSync("taskkill", ["/pid", String(leader), "/t", "/f"], { stdio: "ignore" });
    return;
  }
  // Frozen first, so that nothing starts between the listing and the kill.
  if (!signalGroup(leader, "SIGSTOP")) return;
  for (const group of groupsBelow(leader, listProcesses())) signalGroup(group, "SIGKILL");
}

function groupsBelow(leader: number, processes: readonly Running[]): Set<number> {
  const groups = new Set([leader]);
  // A Set visits what is added while it is walked.
  for (const current of groups) {
    const members = new Set(processes.filter(({ group }) => group === current).map(({ pid }) => pid));
    for (const { parent, group } of processes) if (members.has(parent) && group > 1) groups.add(group);
  }
  return groups;
}

/** False when the group is gone. */
function signalGroup(group: number, signal: NodeJS.Signals): boolean {
  try {
    return process.kill(-group, signal);
  } catch {
    return false;
  }
}

function listProcesses(): Running[] {
  // Slim Linux images have no `ps`.
  const rows = process.platform === "linux" ? rowsFromProc() : rowsFromPs();
  return rows.map(([pid, parent, group]) => ({ pid: Number(pid), parent: Number(parent), group: Number(group) }));
}

function rowsFromPs(): string[][] {
  const { stdout } = spawnSync("/bin/ps", ["-A", "-o", "pid=", "-o", "ppid=", "-o", "pgid="], { encoding: "utf8" });
  return (stdout ?? "").split("\n").map((line) => line.trim().split(/\s+/));
}

function rowsFromProc(): string[][] {
  const pids = unlessGone(() => readdirSync("/proc").filter((name) => /^\d+$/.test(name)));
  return pids.flatMap((pid) =>
    unlessGone(() => {
      // "pid (name) state parent group …", where the name may hold anything.
      const stat = readFileSync(`/proc/${pid}/stat`, "utf8");
      return [[pid, ...stat.slice(stat.lastIndexOf(")")).split(" ", 4).slice(2)]];
    }),
  );
}

function unlessGone<T>(read: () => T[]): T[] {
  try {
    return read();
  } catch {
    return [];
  }
}
