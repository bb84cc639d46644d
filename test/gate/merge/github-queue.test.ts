import { expect, test } from "vitest";
import { openClone } from "../../../src/gate/merge/clone.js";
import { type MergeOptions, mergePull } from "../../../src/gate/merge/merge.js";
import { StandInQueue } from "../../stand-ins/forge/github-queue.js";
import { invariants } from "../../support/cli.js";
import { auditedRepo, digest, policyFile } from "../audit/audited-repo.js";
import { A_TO_B, B_TO_A, FIX, NO_CYCLES, reviewedRepo, VIOLATION, WITH_MAINTAINER } from "../review/reviewed-repo.js";
import { watcher } from "../watch/support.js";

test.each(["merge", "squash"] as const)("a queue that lands by %s: merge, watch and the audit", async (style) => {
  const setup = await reviewedRepo("github");
  const { repo, server, open } = setup;
  repo.tag("2026.1.0");
  const queue = new StandInQueue(repo, style);
  const pulls = [open(FIX), open({ "b.txt": "b" }, { "c.txt": "c" })];
  const { once } = watcher(setup);
  const clone = await openClone({ cwd: setup.local.root, env: server.env("dev") }, "a test");
  const merge = async (number: number, options?: MergeOptions) => (await mergePull(clone, number, options)).outcome;
  expect(await merge(1)).toBe("not ready");
  await once();
  expect({ first: await merge(1), again: await merge(1), second: await merge(2) }).toEqual({
    first: "queued",
    again: "queued",
    second: "queued",
  });
  expect({ isOk: await once(), states: queue.states() }).toEqual({ isOk: true, states: ["success", "success"] });
  queue.advance();
  expect(pulls.map(({ state }) => state)).toEqual(["merged", "merged"]);
  expect(digest(await auditedRepo(repo).audit())).toMatchObject({ pulls: ["#1 approved", "#2 approved"], direct: [] });
});

test.each(["ALLGREEN", "HEADGREEN"] as const)(
  "%s: a group that breaks a rule fails, and none behind it passes with its code",
  async (strategy) => {
    const setup = await reviewedRepo("github", NO_CYCLES);
    const queue = new StandInQueue(setup.repo, "merge", strategy);
    const pulls = [A_TO_B, B_TO_A, { "c.txt": "c" }].map((files) => setup.open(files));
    for (const pull of pulls) queue.add(pull);
    const { once, said } = watcher(setup);
    await once();
    expect(said).toContainEqual(expect.stringMatching(/#2 fails in the merge queue.*CYCLE-001/));
    if (strategy === "ALLGREEN") {
      expect(queue.states()).toEqual(["success", "failure", undefined]);
      for (const { pull } of queue.entries.slice(1, 2)) queue.remove(pull);
    }
    await once();
    queue.advance();
    expect(pulls.map(({ state }) => state)).toEqual(["merged", "open", "merged"]);
  },
);

test("`review` posts on the group too: a rejected head fails there unless a maintainer has overruled", async () => {
  const { repo, open, local, env } = await reviewedRepo("github", WITH_MAINTAINER);
  const queue = new StandInQueue(repo);
  const pull = open(VIOLATION);
  const statesAfterReview = async () => {
    queue.remove(pull);
    queue.add(pull);
    await invariants(["review", "1", "--exact-only"], { cwd: local.root, env });
    return queue.states();
  };
  expect(await statesAfterReview()).toEqual(["failure"]);
  repo.approve(pull, "lead");
  expect(await statesAfterReview()).toEqual(["success"]);
});

test("an overrule that outlives an update of the branch holds in the queue", async () => {
  const setup = await reviewedRepo("github", policyFile({ maintainers: ["lead"], accept_branch_updates: true }));
  const { repo, open, review } = setup;
  const queue = new StandInQueue(repo);
  const pull = open(VIOLATION);
  await review(pull);
  repo.approve(pull, "lead");
  const landed = { "b.txt": "b" };
  repo.moveHead(pull, repo.bare.commit([pull.head, repo.pushDirectly(landed)], landed));
  queue.add(pull);
  await watcher(setup).once();
  expect({ head: setup.status(pull), group: queue.states() }).toEqual({ head: "success", group: ["success"] });
});

test("a push just before the head is queued is refused", async () => {
  const { repo, server, open, local } = await reviewedRepo("github");
  const queue = new StandInQueue(repo);
  const pull = open(FIX);
  repo.approve(pull);
  server.intercept = ({ body }) => void (JSON.stringify(body)?.includes("enqueue") && repo.push(pull, VIOLATION));
  const { outcome } = await mergePull(await openClone({ cwd: local.root, env: server.env("dev") }, "a test"), 1);
  expect({ outcome, entries: queue.entries }).toEqual({ outcome: "refused", entries: [] });
});

test("a token that may not read queues is an error only while one is waiting", async () => {
  const { server, forge } = await reviewedRepo("github");
  const refs: object[] = [];
  const forbidden = { errors: [{ type: "FORBIDDEN", message: "Resource not accessible by integration" }] };
  server.intercept = ({ path }) => ({ body: path === "/graphql" ? forbidden : refs });
  const { queue } = forge.merging;
  expect({ isRequired: await queue?.isRequired("main"), groups: await queue?.groups(["main"]) }).toEqual({
    isRequired: false,
    groups: [],
  });
  refs.push({ ref: "refs/heads/gh-readonly-queue/main/pr-1" });
  await expect(queue?.groups(["main"])).rejects.toThrow("read access to merge queues");
});
