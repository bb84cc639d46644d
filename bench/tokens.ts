// Measures the tokens of a cold run and of one-line edits: npx tsx bench/tokens.ts CLONE COMMIT GLOB...
// One English rule covers the globs. Each edit changes one line of the cold run's code, and is checked on its cache.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { check } from "../src/check/check.js";
import { scatter } from "../src/check/model/prompt/split.js";
import { commitSnapshot } from "../src/core/scope/committed.js";
import { readScope, resolveScope } from "../src/core/scope/scope.js";
import { sum } from "../src/util/collections.js";
import { writeAtomically } from "../src/util/files.js";
import { requireCommit } from "../src/util/git/repository.js";
import { formatBytes, formatNumber } from "../src/util/text.js";
import { startModelServer } from "../test/stand-ins/model/server.js";
import { stageOf } from "../test/support/answers.js";
import { tokensOf, tokensSent } from "./count-tokens.js";
import { quotingModel, THOROUGH } from "./quoting.js";

const [clone, ref, ...globs] = process.argv.slice(2);
if (!clone || !ref || globs.length === 0) throw new Error("Usage: npx tsx bench/tokens.ts CLONE COMMIT GLOB...");

const EDITS = 9;
/** In a scope this small, a model quotes a larger share of the definitions than in one that is read in parts. */
const STYLE = { ...THOROUGH, every: 15, needsMore: 0 };
const SPEC = `version = 1
[[invariant]]
id = "RULE-001"
kind = "must"
statement = "Each setting's default value is defined in one place, and all other code reads it from there."
scope = ${JSON.stringify(globs)}
`;

const snapshot = await commitSnapshot(clone, await requireCommit(clone, ref, "COMMIT"));
const { files } = readScope(snapshot, resolveScope(snapshot, globs, []).paths);
const scratch = mkdtempSync(join(tmpdir(), "tokens-"));
const cwd = join(scratch, "code");
for (const { path, text } of [...files, { path: "invariants/invariants.toml", text: SPEC }])
  writeAtomically(join(cwd, path), text);

const server = await startModelServer(quotingModel(STYLE).script);
async function run() {
  const earlier = server.requests.length;
  const env = { ...server.env, INVARIANTS_MODEL: "stand-in" };
  const [result] = (await check({ cwd, cacheDir: join(scratch, "cache"), env })).results;
  if (result?.grade !== "pass") throw new Error(result?.rationale);
  const requests = server.requests.slice(earlier);
  return {
    tokens: tokensSent(requests),
    reading: tokensSent(requests.filter((request) => stageOf(request) !== "decide")),
    stages: [...new Set(requests.map(stageOf))].join("+"),
    read: result.read,
  };
}

const cold = await run();
const sent = files.filter(({ path }) => cold.read?.paths.includes(path));
const statements = sent
  .flatMap((file) => file.text.split("\n").map((line, index) => ({ file, line, index })))
  .filter(({ line }) => /^\s+\w.*[=(]/.test(line))
  .sort((a, b) => scatter(a.file.path + a.index) - scatter(b.file.path + b.index));
const edits: number[] = [];
const stages = new Set<string>();
for (const { file, line, index } of statements.slice(0, EDITS)) {
  writeAtomically(join(cwd, file.path), file.text.split("\n").with(index, line.replace(/\w+/, "$&2")).join("\n"));
  const warm = await run();
  edits.push(warm.tokens / cold.tokens);
  stages.add(warm.stages);
  writeAtomically(join(cwd, file.path), file.text);
}
await server.close();
rmSync(scratch, { recursive: true });

const source = sum(sent, ({ text }) => tokensOf(text));
const [median = 0, worst = 0] = [edits.sort((a, b) => a - b)[edits.length >> 1], edits.at(-1)];
console.log(
  `source         ${formatNumber(source)} tokens, ${formatBytes(cold.read?.bytes ?? 0)} in ${sent.length} files`,
);
console.log(`cold run       ${(cold.tokens / source).toFixed(3)} of the source (${cold.stages})`);
console.log(`  reading only ${(cold.reading / source).toFixed(3)}`);
console.log(
  `one-line edit  median ${median.toFixed(2)}, worst ${worst.toFixed(2)} of the cold run (${[...stages].join(", ")})`,
);
