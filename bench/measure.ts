import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratchFolder } from "./imports-inputs.js";

const home = scratchFolder();
const meter = join(home, "meter.cjs");
writeFileSync(meter, 'process.on("exit", () => require("fs").writeSync(3, JSON.stringify(process.resourceUsage())));');

/** Runs Node.js as a whole process. Times are in milliseconds, and the peak memory in MiB. */
export function measure(cwd: string, args: string[], expectedStatus = 0) {
  const started = performance.now();
  const env = { PATH: process.env.PATH, HOME: home };
  const { status, output } = spawnSync(process.execPath, ["-r", meter, ...args], {
    cwd,
    env,
    stdio: ["ignore", "pipe", "pipe", "pipe"],
  });
  const wall = performance.now() - started;
  if (status !== expectedStatus) throw new Error(`${args.join(" ")} failed:\n${output[1]}${output[2]}`);
  const usage: NodeJS.ResourceUsage = JSON.parse(String(output[3]));
  return { wall, cpu: (usage.userCPUTime + usage.systemCPUTime) / 1000, memory: usage.maxRSS / 1024 };
}
