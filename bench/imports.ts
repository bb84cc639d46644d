// Time and memory of an import rule on effect's src/, against dependency-cruiser: npx tsx bench/imports.ts [ROUNDS]
// The tools run in turn as whole processes, so that each sees the same load on the machine.
import { spawnSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { BIN } from "../test/support/cli.js";
import { CRUISER, repositoryOf, ruleFiles, scratchFolder } from "./imports-inputs.js";

const rounds = Number(process.argv[2] ?? 5);
const rule = ruleFiles(["src/**", "^src/"], ["src/**/index.ts", "/index\\.ts$"]);
const single = repositoryOf("effect", rule);
const tenfold = repositoryOf(
  "effect",
  rule,
  Array.from({ length: 10 }, (_, copy) => `src/${copy}`),
);

const home = scratchFolder();
const meter = join(home, "meter.cjs");
writeFileSync(meter, 'process.on("exit", () => require("fs").writeSync(3, JSON.stringify(process.resourceUsage())));');

/** The least that any tool on this parser could do: read each file and parse it, building no tree in JavaScript. */
const BARE_PARSE = `
  const { parseSync } = require(${JSON.stringify(createRequire(import.meta.url).resolve("oxc-parser"))});
  for (const name of fs.readdirSync("src", { recursive: true }).filter((name) => name.endsWith(".ts")))
    parseSync(name, fs.readFileSync("src/" + name, "utf8"), { experimentalLazy: true }).dispose();`;

const cached = (folder: string) => [BIN, "check", "--cache-dir", folder];
const RUNS = {
  "dependency-cruiser": () => run(single, [CRUISER, "src", "--no-cache"]),
  "no cache": () => run(single, [BIN, "check", "--no-cache"]),
  "empty cache": () => run(single, cached(scratchFolder())),
  "nothing changed": () => run(single, cached(join(home, "cache"))),
  "ten times the size": () => run(tenfold, [BIN, "check", "--no-cache"]),
  "bare parse": () => run(single, ["-e", BARE_PARSE]),
  "node -e 0": () => run(single, ["-e", "0"]),
};
type Name = keyof typeof RUNS;

function run(cwd: string, args: string[]) {
  const started = performance.now();
  const env = { PATH: process.env.PATH, HOME: home };
  const { status, output } = spawnSync(process.execPath, ["-r", meter, ...args], {
    cwd,
    env,
    stdio: ["ignore", "pipe", "pipe", "pipe"],
  });
  const wall = performance.now() - started;
  if (status !== 0) throw new Error(`${args.join(" ")} failed:\n${output[1]}${output[2]}`);
  const usage: NodeJS.ResourceUsage = JSON.parse(String(output[3]));
  return { wall, cpu: (usage.userCPUTime + usage.systemCPUTime) / 1000, memory: usage.maxRSS / 1024 };
}

RUNS["nothing changed"]();
const names = Object.keys(RUNS) as Name[];
const samples = Array.from({ length: rounds }, () => names.map((name) => ({ name, ...RUNS[name]() }))).flat();

function median(name: Name, measure: "wall" | "cpu" | "memory" = "wall"): number {
  const values = samples.filter((sample) => sample.name === name).map((sample) => sample[measure]);
  return values.sort((a, b) => a - b)[rounds >> 1] ?? 0;
}

console.table(
  Object.fromEntries(
    names.map((name) => {
      const [wall, cpu, memory] = (["wall", "cpu", "memory"] as const).map((measure) =>
        Math.round(median(name, measure)),
      );
      return [name, { "wall ms": wall, "CPU ms": cpu, "peak MiB": memory }];
    }),
  ),
);
const ratio = (a: Name, b: Name, measure?: "memory") => (median(a, measure) / median(b, measure)).toFixed(2);
console.log(`faster than dependency-cruiser, no cache:   ${ratio("dependency-cruiser", "no cache")} (target 5)`);
console.log(
  `faster, when nothing has changed:           ${ratio("dependency-cruiser", "nothing changed")} (target 20)`,
);
console.log(
  `share of its memory:                        ${ratio("no cache", "dependency-cruiser", "memory")} (target under 1)`,
);
console.log(
  `time at ten times the size:                 ${ratio("ten times the size", "no cache")} (target 10 or less)`,
);
console.log(`time against a bare parse:                  ${ratio("no cache", "bare parse")}`);
