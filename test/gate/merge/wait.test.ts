import { expect, test } from "vitest";
import { type WaitOptions, waitFor } from "../../../src/gate/merge/wait.js";
import { withPull } from "./support.js";

/** Waits, while one of `steps` happens after each look. */
async function waited(site: Awaited<ReturnType<typeof withPull>>, steps: (() => unknown)[], options?: WaitOptions) {
  const onPoll = () => void steps.shift()?.();
  const { readiness, stopReason } = await waitFor(site.clone, 1, { interval: 0.01, grace: 0, onPoll, ...options });
  expect(steps).toEqual([]);
  return [stopReason, ...readiness.conditions.map(({ state }) => state)];
}

test("waits for CI and then for the approval, and outlasts a hiccup", async () => {
  const site = await withPull("github");
  const { server, repo, pull, ci } = site;
  ci("pending");
  const steps = [
    () => Object.assign(server, { intercept: () => ({ status: 502, body: {} }) }),
    () => Object.assign(server, { intercept: null }),
    () => ci("success"),
    () => repo.approve(pull),
  ];
  expect(await waited(site, steps)).toEqual(["settled", "met", "met", "met"]);
});

test("stops at once for failed CI, or for changes requested on this head", async () => {
  const site = await withPull("gitlab");
  site.ci("running");
  expect(await waited(site, [() => site.ci("failure")])).toEqual(["settled", "met", "failed", "waiting"]);
  site.ci("running");
  site.repo.review(site.pull, "review-bot", "changes-requested");
  expect(await waited(site, [])).toEqual(["settled", "met", "waiting", "failed"]);
});

test("what is stale fails, unless the head is new or work on it is under way", async () => {
  const site = await withPull("gitea");
  const { repo, pull, ci, run } = site;
  ci("success");
  repo.approve(pull);
  const { head } = pull;
  repo.push(pull, { "c.txt": "c" });
  expect(await run("wait", "1", "--grace", "0")).toMatchObject({ code: 1, stdout: expect.stringMatching(/stale/) });
  expect(await waited(site, [], { head })).toEqual(["settled", "failed", "stale", "stale"]);
  ci("pending");
  expect(await waited(site, [() => ci("success")])).toEqual(["settled", "met", "met", "stale"]);
  expect(await waited(site, [() => repo.approve(pull)], { grace: 60 })).toEqual(["settled", "met", "met", "met"]);
});

test("a head that was just pushed gets the grace period to show up", async () => {
  const site = await withPull("gitea");
  const { repo, pull } = site;
  const head = repo.bare.commit([pull.head], { "c.txt": "c" });
  repo.approve(pull);
  const steps = [() => repo.moveHead(pull, head), () => repo.approve(pull)];
  expect(await waited(site, steps, { head, grace: 60 })).toEqual(["settled", "met", "met", "met"]);
});

test("time running out is never a pass, and silent CI gets the grace period", async () => {
  const site = await withPull("gitea");
  expect(await site.run("wait", "1", "--timeout", "0.1")).toMatchObject({
    code: 2,
    stdout: expect.stringMatching(/Time ran out/),
  });
  expect(await waited(site, [], { ciOnly: true })).toEqual(["settled", "met", "met"]);
  const late = [() => site.ci("failure")];
  expect(await waited(site, late, { ciOnly: true, grace: 60 })).toEqual(["settled", "met", "failed"]);
});
