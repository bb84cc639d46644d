// Audits 1,000 commits in 300 pull requests, and ten times that, against loopback forges with 20 ms of latency.
// It is compared with a serial run of one request for each commit and three for each pull request.
// Usage: node scripts/build.js && npx tsx bench/audit.ts [gitea] [github] [gitlab]

import { rmSync } from "node:fs";
import type { ForgeKind } from "../src/adapters/forges/location.js";
import type { AuditReport } from "../src/gate/audit/report.js";
import { rawApi } from "../test/stand-ins/forge/raw-api.js";
import type { HostedRepo } from "../test/stand-ins/forge/repo.js";
import { FORGE_KINDS, startForge } from "../test/stand-ins/forge/server.js";
import { invariants } from "../test/support/cli.js";
import { writeHistory } from "./audit-history.js";
import { expectAtMost } from "./targets.js";

const LATENCY_MS = 20;
const MAX_REQUESTS: Partial<Record<ForgeKind, number>> = { gitea: 650, github: 30 };
// The binary gets the stand-in's settings and nothing of the caller's.
for (const name of Object.keys(process.env)) if (!["PATH", "TMPDIR"].includes(name)) delete process.env[name];

async function timed<T>(work: () => Promise<T>): Promise<[T, number]> {
  const start = performance.now();
  return [await work(), (performance.now() - start) / 1000];
}

/** The stand-in answers these at once, so that its own work does not make the serial run look slower. */
async function runSerialRequests(repo: HostedRepo, commits: number): Promise<void> {
  const { http, route } = rawApi(repo.forge, repo.slug);
  repo.forge.intercept = () => ({ body: {} });
  for (let sent = 0; sent < commits + 3 * repo.pulls.length; sent++) await http.get(route);
}

async function measure(kind: ForgeKind, scale: number) {
  const forge = await startForge(kind, { latencyMs: LATENCY_MS });
  const repo = writeHistory(forge, 300 * scale);
  const [warmUp, clone] = [repo.clone(), repo.clone()];
  const audit = (cwd: string, ...flags: string[]) =>
    invariants(["audit", "--format", "json", ...flags], { cwd, env: forge.env() });
  // The stand-in loads GitHub's schema on first use, which a real forge has already done.
  await audit(warmUp.root, "--from", "HEAD~1");
  forge.exchanges.length = 0;

  const [run, seconds] = await timed(() => audit(clone.root));
  if (run.code !== 0) throw new Error(`The audit did not pass: ${run.stderr}${run.stdout.slice(0, 2000)}`);
  const { commits, pulls }: AuditReport = JSON.parse(run.stdout);
  const requests = forge.exchanges.length;
  const [, serial] = scale === 1 ? await timed(() => runSerialRequests(repo, commits)) : [];
  await forge.close();
  for (const folder of [warmUp.root, clone.root, repo.bare.path]) rmSync(folder, { recursive: true });
  console.log(
    `${kind}: ${commits} commits, ${pulls.length} pull requests: ${requests} requests, ${seconds.toFixed(2)} s`,
  );
  return { requests, seconds, serial: serial ?? 0 };
}

for (const kind of FORGE_KINDS.filter((known) => process.argv.length === 2 || process.argv.includes(known))) {
  const hasTargets = kind in MAX_REQUESTS;
  const small = await measure(kind, 1);
  expectAtMost("requests", small.requests, MAX_REQUESTS[kind]);
  expectAtMost(
    `time against the serial run's ${small.serial.toFixed(1)} s`,
    small.seconds / small.serial,
    hasTargets ? 0.1 : undefined,
  );
  const large = await measure(kind, 10);
  expectAtMost("growth in requests", large.requests / small.requests, 11);
  expectAtMost("growth in time", large.seconds / small.seconds, 12);
}
