// Whether time and memory grow in step with the size of one file: npx tsx bench/imports-growth.ts
import { spawnSync } from "node:child_process";
import { ImportGraph } from "../src/check/imports/graph.js";
import { Snapshot } from "../src/core/scope/snapshot.js";

const SMALL = 4800;
const FACTOR = 10;
const repeat = (count: number, line: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => line(index)).join("");
const imports = (count: number, end = "\n") =>
  repeat(count, (index) => `import { a${index} } from "./m${index % 50}.js";${end}`);

const INPUTS: Record<string, (count: number) => [path: string, text: string]> = {
  imports: (count) => ["a.ts", imports(count)],
  "imports on one line": (count) => ["a.ts", imports(count, "")],
  "re-exports": (count) => ["a.ts", repeat(count, (index) => `export { a${index} } from "./m${index % 50}.js";\n`)],
  "re-exports of many files": (count) => [
    "a.ts",
    repeat(count, (index) => `export { a${index} } from "./m${index}.js";\n`),
  ],
  "imports of many files": (count) => [
    "a.ts",
    repeat(count, (index) => `import { a${index} } from "./m${index}.js";\n`),
  ],
  requires: (count) => ["a.js", repeat(count, (index) => `const a${index} = require("./m${index % 50}.js");\n`)],
  "a Vue script": (count) => ["a.vue", `<script>\n${imports(count)}</script>`],
};

/** In a process of its own, so that the peak of memory is this input's. */
function measure(name: string, count: number): { cpu: number; memory: number } {
  const args = [...process.execArgv, import.meta.filename, name, String(count)];
  const { stdout, stderr, status } = spawnSync(process.execPath, args, { encoding: "utf8" });
  if (status !== 0) throw new Error(`${count} ${name} failed:\n${stderr}`);
  return JSON.parse(stdout);
}

const [name = "", count] = process.argv.slice(2);
const input = INPUTS[name];
if (input) {
  const [path, text] = input(Number(count));
  const started = process.cpuUsage();
  const { edges, problem } = new ImportGraph(Snapshot.fromFiles({ [path]: text })).importsOf(path);
  if (edges.length !== Number(count)) throw new Error(`${edges.length} imports were read: ${problem}`);
  const { user, system } = process.cpuUsage(started);
  console.log(JSON.stringify({ cpu: (user + system) / 1000, memory: process.resourceUsage().maxRSS / 1024 }));
} else {
  const rows = Object.keys(INPUTS).map((kind) => {
    const [small, large] = [measure(kind, SMALL), measure(kind, SMALL * FACTOR)];
    const ratio = (key: "cpu" | "memory") => Number((large[key] / small[key]).toFixed(1));
    return [
      kind,
      {
        "CPU ms": Math.round(small.cpu),
        "peak MiB": Math.round(small.memory),
        "CPU ratio": ratio("cpu"),
        "memory ratio": ratio("memory"),
      },
    ];
  });
  console.table(Object.fromEntries(rows));
  console.log(`${SMALL} imports, and the ratios at ${FACTOR} times as many (target ${FACTOR} or less)`);
}
