// Time and memory of many pattern matches on one line, in every format: npx tsx bench/long-line.ts
// Linear growth gives ratios of at most 4 for four times the matches, and quadratic growth gives 16.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { FORMATS } from "../src/reporters/formats.js";
import { BIN } from "../test/support/cli.js";
import { scratchFolder } from "./imports-inputs.js";
import { measure } from "./measure.js";

const SPEC = `version = 1
[[invariant]]
id = "A"
kind = "must"
statement = "Nothing calls eval."
scope = ["a.js"]
check.forbid_patterns = ["eval($A)"]
`;

function run(matches: number) {
  const root = scratchFolder();
  mkdirSync(join(root, "invariants"));
  writeFileSync(join(root, "invariants/invariants.toml"), SPEC);
  writeFileSync(join(root, "a.js"), "eval(a);".repeat(matches));
  const outputs = Object.keys(FORMATS).flatMap((format) => ["--output", `${format}=report.${format}`]);
  return measure(root, [BIN, "check", "--no-cache", ...outputs], 1);
}

const [few, many] = [run(5000), run(20_000)];
for (const [name, { cpu, memory }] of Object.entries({ "5,000": few, "20,000": many }))
  console.log(`${name} matches: ${Math.round(cpu)} ms of CPU, ${Math.round(memory)} MiB`);
console.log(`time at four times the matches:   ${(many.cpu / few.cpu).toFixed(2)} (target 4 or less)`);
console.log(`memory at four times the matches: ${(many.memory / few.memory).toFixed(2)} (target 4 or less)`);
