// Measures what is sent to a model over a range of commits: npx tsx bench/replay.ts CLONE [HEAD] [COMMITS] [QUOTING]
// Replays the last first-parent commits under HEAD's spec, from an empty cache, and counts every byte and token that
// reaches a stand-in model. QUOTING is "thorough", or a number N for a stand-in that quotes one in N top-level lines.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { check } from "../src/check/check.js";
import { openProject } from "../src/check/project.js";
import { taskBuilder } from "../src/check/tasks.js";
import { readScope } from "../src/core/scope/scope.js";
import { groupBy, sum } from "../src/util/collections.js";
import { formatBytes, formatNumber } from "../src/util/text.js";
import { startModelServer } from "../test/stand-ins/model/server.js";
import { stageOf } from "../test/support/answers.js";
import { tokensOf, tokensSent } from "./count-tokens.js";
import { quotingModel, sparing, THOROUGH } from "./quoting.js";

const [cwd, head = "HEAD", commits = "50", quoting = "50"] = process.argv.slice(2);
if (cwd === undefined) throw new Error("Usage: npx tsx bench/replay.ts CLONE [HEAD] [COMMITS] [QUOTING]");

const { script, counts } = quotingModel(quoting === "thorough" ? THOROUGH : sparing(Number(quoting)));
const tokensByText = new Map<string, number>();

/** What a checker without a cache sends for one commit: each scoped file once, and nothing else. */
async function statelessCost(at: string): Promise<{ bytes: number; tokens: number }> {
  const project = await openProject({ cwd, at, rulesFrom: head });
  const tasks = project.spec.invariants
    .filter(({ kind, check }) => kind === "must" && !check)
    .map(taskBuilder(project));
  const { files } = readScope(project.snapshot, [...new Set(tasks.flatMap(({ scope }) => scope.paths))]);
  for (const { text } of files) if (!tokensByText.has(text)) tokensByText.set(text, tokensOf(text));
  return {
    bytes: sum(files, ({ text }) => Buffer.byteLength(text)),
    tokens: sum(files, ({ text }) => tokensByText.get(text) ?? 0),
  };
}

const history = execFileSync("git", ["rev-list", "--first-parent", "--reverse", "-n", commits, head], {
  cwd,
  encoding: "utf8",
});
const server = await startModelServer(script);
const cacheDir = mkdtempSync(join(tmpdir(), "replay-"));
const env = { ...server.env, INVARIANTS_MODEL: "stand-in" };
const undecided: string[] = [];
const stateless = { bytes: 0, tokens: 0 };
let first: { requests: number; source: number; passages: number } | undefined;
for (const at of history.trim().split("\n")) {
  const report = await check({ cwd, at, rulesFrom: head, cacheDir, env });
  undecided.push(
    ...report.results.filter(({ grade }) => grade === "error").map(({ id, rationale }) => `${id}: ${rationale}`),
  );
  const cost = await statelessCost(at);
  stateless.bytes += cost.bytes;
  stateless.tokens += cost.tokens;
  first ??= { requests: server.requests.length, source: cost.tokens, passages: counts.passages };
}
await server.close();
rmSync(cacheDir, { recursive: true });

const tokens = tokensSent(server.requests);
const share = (part: number, whole: number) => (part / whole).toFixed(3);
console.log(`stateless checker  ${formatBytes(stateless.bytes)}, ${formatNumber(stateless.tokens)} tokens`);
console.log(
  `request bodies     ${formatBytes(server.bytesReceived)}, ${share(server.bytesReceived, stateless.bytes)} of that`,
);
console.log(`input tokens       ${formatNumber(tokens)}, ${share(tokens, stateless.tokens)} of that`);
for (const [stage, requests] of groupBy(server.requests, stageOf)) {
  const sizes = requests.map(({ bytes }) => bytes).sort((a, b) => a - b);
  const [least, median, most] = [0, sizes.length >> 1, -1].map((at) => formatBytes(sizes.at(at) ?? 0));
  const total = `${formatBytes(sum(sizes, Number))} in ${sizes.length} requests`;
  console.log(`  ${String(stage).padEnd(16)} ${total}, of ${least} to ${most}, median ${median}`);
}
const cold = share(tokensSent(server.requests.slice(0, first?.requests)), first?.source ?? 0);
console.log(`first commit       ${cold} of its tokens, ${first?.passages} passages quoted`);
console.log(`passages quoted    ${counts.passages} in all`);
for (const [why, times] of groupBy(undecided, String)) console.log(`undecided at ${times.length} commits: ${why}`);
