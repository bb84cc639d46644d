// Time and memory of an import rule on effect's src/, against dependency-cruiser: npx tsx bench/imports.ts [ROUNDS]
// The tools run in turn as whole processes, so that each sees the same load on the machine.
import { createRequire } from "node:module";
import { BIN } from "../test/support/cli.js";
import { CRUISER, repositoryOf, ruleFiles, scratchFolder } from "./imports-inputs.js";
import { measure } from "./measure.js";

const rounds = Number(process.argv[2] ?? 5);
const rule = ruleFiles(["src/**", "^src/"], ["src/**/index.ts", "/index\\.ts$"]);
const single = repositoryOf("effect", rule);
const tenfold = repositoryOf(
  "effect",
  rule,
  Array.from({ length: 10 }, (_, copy) => `src/${copy}`),
);

const cache = scratchFolder();

/** The least that any tool on this parser could do: read each file and parse it, building no tree in JavaScript. */
const BARE_PARSE = `
  const { parseSync } = require(${JSON.stringify(createRequire(import.meta.url).resolve("oxc-parser"))});
  for (const name of fs.readdirSync("src", { recursive: true }).filter((name) => name.endsWith(".ts")))
    parseSync(name, fs.readFileSync("src/" + name, "utf8"), { experimentalLazy: true }).dispose();`;

const cached = (folder: string) => [BIN, "check", "--cache-dir", folder];
const RUNS = {
  "dependency-cruiser": () => measure(single, [CRUISER, "src", "--no-cache"]),
  "no cache": () => measure(single, [BIN, "check", "--no-cache"]),
  "empty cache": () => measure(single, cached(scratchFolder())),
  "nothing changed": () => measure(single, cached(cache)),
  "ten times the size": () => measure(tenfold, [BIN, "check", "--no-cache"]),
  "bare parse": () => measure(single, ["-e", BARE_PARSE]),
  "node -e 0": () => measure(single, ["-e", "0"]),
};
type Name = keyof typeof RUNS;

RUNS["nothing changed"]();
const names = Object.keys(RUNS) as Name[];
const samples = Array.from({ length: rounds }, () => names.map((name) => ({ name, ...RUNS[name]() }))).flat();

function median(name: Name, unit: "wall" | "cpu" | "memory" = "wall"): number {
  const values = samples.filter((sample) => sample.name === name).map((sample) => sample[unit]);
  return values.sort((a, b) => a - b)[rounds >> 1] ?? 0;
}

console.table(
  Object.fromEntries(
    names.map((name) => {
      const [wall, cpu, memory] = (["wall", "cpu", "memory"] as const).map((unit) => Math.round(median(name, unit)));
      return [name, { "wall ms": wall, "CPU ms": cpu, "peak MiB": memory }];
    }),
  ),
);
const ratio = (a: Name, b: Name, unit?: "memory") => (median(a, unit) / median(b, unit)).toFixed(2);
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
