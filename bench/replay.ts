// Measures the bytes sent to a model over a range of commits: npx tsx bench/replay.ts CLONE [HEAD] [COMMITS] [EVERY]
// Replays the last first-parent commits under HEAD's spec, from an empty cache, and counts every byte that reaches a
// stand-in model. The stand-in quotes one in EVERY top-level lines for each invariant, chosen by a hash of the line.
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { check } from "../src/check/check.js";
import { scatter } from "../src/check/model/prompt/split.js";
import { openProject } from "../src/check/project.js";
import { taskBuilder } from "../src/check/tasks.js";
import { readScope } from "../src/core/scope/scope.js";
import { groupBy, sum } from "../src/util/collections.js";
import { formatBytes } from "../src/util/text.js";
import { type SeenRequest, startModelServer } from "../test/stand-ins/model/server.js";
import { answer, cite, linesShown, stageOf } from "../test/support/answers.js";

const [cwd, head = "HEAD", commits = "50", every = "50"] = process.argv.slice(2);
if (cwd === undefined) throw new Error("Usage: npx tsx bench/replay.ts CLONE [HEAD] [COMMITS] [EVERY]");

const NOTE = "Defines part of what the rule is about; the lines below hold its fields.";
let quotedInAll = 0;

function script(request: SeenRequest) {
  const heads = linesShown(request).filter(({ text }) => /^[A-Za-z].{8,}/.test(text));
  return answer(request, (id) => {
    if (stageOf(request) !== "part") return { evidence: heads.slice(0, 3).map(cite) };
    const chosen = heads.filter(({ text }) => scatter(id + text) < 1 / Number(every));
    quotedInAll += chosen.length;
    return { passages: chosen.map((line) => ({ ...cite(line), note: NOTE })) };
  });
}

/** What a checker without a cache sends for one commit: each scoped file once, and nothing else. */
async function statelessBytes(at: string): Promise<number> {
  const project = await openProject({ cwd, at, rulesFrom: head });
  const tasks = project.spec.invariants
    .filter(({ kind, check }) => kind === "must" && !check)
    .map(taskBuilder(project));
  const { files } = readScope(project.snapshot, [...new Set(tasks.flatMap(({ scope }) => scope.paths))]);
  return sum(files, ({ text }) => Buffer.byteLength(text));
}

const history = execFileSync("git", ["rev-list", "--first-parent", "--reverse", "-n", commits, head], {
  cwd,
  encoding: "utf8",
});
const server = await startModelServer(script);
const cacheDir = mkdtempSync(join(tmpdir(), "replay-"));
const env = { ...server.env, INVARIANTS_MODEL: "stand-in" };
const undecided: string[] = [];
let stateless = 0;
let first: { bytes: number; passages: number } | undefined;
for (const at of history.trim().split("\n")) {
  const report = await check({ cwd, at, rulesFrom: head, cacheDir, env });
  undecided.push(
    ...report.results.filter(({ grade }) => grade === "error").map(({ id, rationale }) => `${id}: ${rationale}`),
  );
  stateless += await statelessBytes(at);
  first ??= { bytes: server.bytesReceived, passages: quotedInAll };
}
await server.close();
rmSync(cacheDir, { recursive: true });

console.log(`stateless checker  ${formatBytes(stateless)}`);
console.log(
  `invariant-gate     ${formatBytes(server.bytesReceived)} of request bodies, ${(server.bytesReceived / stateless).toFixed(3)} of that`,
);
for (const [stage, requests] of groupBy(server.requests, stageOf)) {
  console.log(
    `  ${String(stage).padEnd(16)} ${formatBytes(sum(requests, ({ bytes }) => bytes))} in ${requests.length} requests`,
  );
}
console.log(`first commit       ${formatBytes(first?.bytes ?? 0)}, ${first?.passages} passages quoted`);
console.log(`passages quoted    ${quotedInAll} in all`);
for (const [why, times] of groupBy(undecided, String)) console.log(`undecided at ${times.length} commits: ${why}`);
