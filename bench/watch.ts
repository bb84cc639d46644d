// Counts the requests of an hour of `watch` over 100 reviewed pull requests, idle and with all their CI running, and
// then how long it takes to act on each kind of event. The forges are on loopback, and the clock is simulated.
// Usage: npx tsx bench/watch.ts [gitea] [github] [gitlab]

import { rmSync } from "node:fs";
import pLimit from "p-limit";
import { openForge } from "../src/adapters/forges/connect.js";
import type { ForgeKind } from "../src/adapters/forges/location.js";
import { withRecord } from "../src/adapters/forges/record.js";
import { OUTCOMES, withOutcome } from "../src/gate/review/outcome.js";
import { SECOND_OPINION_COMMAND } from "../src/gate/review/second-opinion.js";
import { WatchedRepository } from "../src/gate/watch/repository.js";
import { setLabel } from "../test/stand-ins/forge/labels.js";
import type { StoredPull } from "../test/stand-ins/forge/model.js";
import type { HostedRepo } from "../test/stand-ins/forge/repo.js";
import { reviewingForge } from "../test/stand-ins/forge/reviewing.js";
import { FORGE_KINDS, startForge } from "../test/stand-ins/forge/server.js";
import { latestStatuses, setStatus } from "../test/stand-ins/forge/statuses.js";
import { scratchFolder } from "../test/support/repo.js";
import { specFile } from "../test/support/spec.js";
import { expectAtMost } from "./targets.js";

const PULLS = 100;
const INTERVAL_MS = 60_000;
const MAX_REQUESTS = 499;
const BOT = "review-bot";
const FILES = {
  ...specFile([{ id: "CYCLE-001", scope: ["src/**"], check: { no_cycles: true } }]),
  "invariants/gate.toml": `version = 1\nreviewers = ["${BOT}"]\nmaintainers = ["lead"]\n`,
  "src/a.ts": "export {};\n",
  "src/b.ts": "export {};\n",
};

/** What an earlier run of `watch` has left. The first one makes a cycle once b.ts on the base imports a.ts. */
function openApprovedPull(repo: HostedRepo, index: number): StoredPull {
  const change = index === 0 ? { "src/a.ts": 'import "./b.js";\n' } : { [`src/${index}.ts`]: "export {};\n" };
  const pull = repo.openPull({ commits: [change], isFromFork: true });
  const record = { head: pull.head, base: "main", baseCommit: repo.tip(), specDigest: "", grades: {} };
  repo.approve(pull, BOT, { body: withRecord({ ...record, verdict: "approved" }, withOutcome("clean", "")) });
  setStatus(repo, pull.head, "invariants", "success", { description: OUTCOMES.clean.status.description });
  setStatus(repo, pull.head, "build", "success", { isJob: true });
  setLabel(repo, pull, "ai-reviewed");
  return pull;
}

async function measure(kind: ForgeKind): Promise<void> {
  const server = await startForge(kind, reviewingForge(kind));
  Date.now = server.clock.now;
  const repo = server.createRepo(FILES);
  const pulls = Array.from({ length: PULLS }, (_, index) => openApprovedPull(repo, index));
  const { token } = server.user(BOT);
  const forge = await openForge({ kind, url: server.url, apiUrl: server.apiUrl, slug: repo.slug }, token);
  const stateDir = scratchFolder();
  const startWatch = () =>
    new WatchedRepository(
      { forge, token, remote: repo.bare.path },
      {
        ...{ stateDir, intervalMs: INTERVAL_MS, jobs: pLimit(1), budget: { left: Number.POSITIVE_INFINITY } },
        review: { judge: { cacheDir: stateDir, env: {} } },
        signal: new AbortController().signal,
        log: () => {},
        warn: console.error,
      },
    );
  let watched = startWatch();
  const requestsOf = async (polls: number) => {
    server.exchanges.length = 0;
    for (let done = 0; done < polls; done++) {
      server.clock.advance(INTERVAL_MS);
      await watched.poll();
    }
    return server.exchanges.length;
  };
  const printDelay = async (event: string, hasActed: () => boolean) => {
    let [minutes, requests] = [0, 0];
    for (; !hasActed() && minutes < 120; minutes++) requests += await requestsOf(1);
    console.log(`  ${event}: ${hasActed() ? `${minutes} min, ${requests} requests` : "MISSED"}`);
    if (!hasActed()) process.exitCode = 1;
  };
  const statusOf = ({ head }: StoredPull) => latestStatuses(repo, head).find(({ name }) => name === "invariants");
  const isRed = (pull: StoredPull) => /^fail/.test(statusOf(pull)?.state ?? "");

  console.log(`${kind}: ${await requestsOf(1)} requests to read ${PULLS} pull requests at the start`);
  expectAtMost("requests in an idle hour", await requestsOf(60), MAX_REQUESTS);
  for (const { head } of pulls) setStatus(repo, head, "build", "pending", { isJob: true });
  watched = startWatch();
  await requestsOf(1);
  expectAtMost("requests in an hour of running CI", await requestsOf(60), MAX_REQUESTS);

  // The head whose CI was read last waits longest for its next turn.
  const open = await forge.openPulls();
  const readAt = ({ number, head }: StoredPull) =>
    open.flatMap((one) =>
      one.number === number ? (watched.schedule.stateOf({ ...one, head }).ci?.readAt ?? []) : [],
    )[0] ?? 0;
  const [failing, pushed] = pulls.slice(1).sort((a, b) => readAt(b) - readAt(a));
  if (!failing || !pushed) throw new Error("There are too few pull requests.");
  setStatus(repo, failing.head, "build", "failure", { isJob: true });
  await printDelay("a CI failure, at worst", () => failing.labels.length === 0);
  repo.push(pushed, { "src/x.ts": 'import "./y.js";\n', "src/y.ts": 'import "./x.js";\n' });
  await printDelay("a push", () => isRed(pushed));
  await requestsOf(3);
  repo.note(pushed, "dev", SECOND_OPINION_COMMAND);
  await printDelay("a comment", () =>
    [...pushed.reviews, ...pushed.notes].some(({ body }) => body.includes("Second opinion")),
  );
  const approval = repo.approve(pushed, "lead");
  await printDelay("a maintainer's approval", () => !isRed(pushed));
  await requestsOf(3);
  approval.isDismissed = true;
  repo.touch(pushed);
  await printDelay("its dismissal", () => isRed(pushed));
  // Each open pull request gets a trial merge, which takes real time and no request.
  for (const pull of pulls.slice(3)) repo.close(pull);
  repo.pushDirectly({ "src/b.ts": 'import "./a.js";\n' });
  await printDelay("a moved base, with 3 left open", () => pulls.slice(0, 1).every(isRed));
  await server.close();
  for (const folder of [stateDir, repo.bare.path]) rmSync(folder, { recursive: true });
}

const named = FORGE_KINDS.filter((kind) => process.argv.includes(kind));
const realNow = Date.now;
for (const kind of named.length > 0 ? named : FORGE_KINDS) {
  await measure(kind);
  Date.now = realNow;
}
