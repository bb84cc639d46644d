// Measures the time of a fully cached check: npx tsx bench/cached.ts CLONE [ROUNDS]
// Fills a cache from a stand-in model, then times whole processes in turn, so that all see the same machine load.
import { execFile, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { startModelServer } from "../test/stand-ins/model/server.js";
import { answer } from "../test/support/answers.js";
import { BIN } from "../test/support/cli.js";

const [cwd, rounds = "41"] = process.argv.slice(2);
if (cwd === undefined) throw new Error("Usage: npx tsx bench/cached.ts CLONE [ROUNDS]");

const server = await startModelServer(answer);
const home = mkdtempSync(join(tmpdir(), "cached-"));
const env = { PATH: process.env.PATH, HOME: home, ...server.env, INVARIANTS_MODEL: "stand-in" };
await promisify(execFile)(process.execPath, [BIN], { cwd, env });
// With the server gone, a run that was not fully cached fails.
await server.close();

const commands = {
  "node -e 0": [process.execPath, "-e", "0"],
  "git status": ["git", "status"],
  invariants: [process.execPath, BIN],
};
const times = new Map(Object.keys(commands).map((name): [string, number[]] => [name, []]));
for (let round = 0; round < Number(rounds); round++) {
  for (const [name, [program = "", ...args]] of Object.entries(commands)) {
    const started = performance.now();
    if (spawnSync(program, args, { cwd, env }).status !== 0) throw new Error(`${name} failed`);
    times.get(name)?.push(performance.now() - started);
  }
}
rmSync(home, { recursive: true });

const median = (name: string) => times.get(name)?.toSorted((a, b) => a - b)[Number(rounds) >> 1] ?? 0;
for (const name of times.keys()) console.log(`${name.padEnd(11)} ${median(name).toFixed(0)} ms`);
console.log(`ratio       ${(median("invariants") / (median("node -e 0") + median("git status"))).toFixed(2)}`);
