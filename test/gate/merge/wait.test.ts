import { expect, test } from "vitest";
import { type WaitOptions, waitFor } from "../../../src/gate/merge/wait.js";
import { withPull } from "./support.js";

/** Waits, while one of `steps` happens after each look. */
async function waited(setup: Awaited<ReturnType<typeof withPull>>, steps: (() => unknown)[], options?: WaitOptions) {
  const onPoll = () => void steps.shift()?.();
  const { readiness, stopReason } = await waitFor(setup.clone, 1, { interval: 0.01, grace: 0, onPoll, ...options });
  expect(steps).toEqual([]);
  return [stopReason, ...readiness.conditions.map(({ state }) => state)];
}

test("waits for CI and then for the approval, and outlasts a hiccup", async () => {
  const setup = await withPull("github");
  const { server, repo, pull, ci } = setup;
  ci("pending");
  const steps = [
    () => Object.assign(server, { intercept: () => ({ status: 502, body: {} }) }),
    () => Object.assign(server, { intercept: null }),
    () => ci("success"),
    () => repo.approve(pull),
  ];
  expect(await waited(setup, steps)).toEqual(["settled", "met", "met", "met"]);
});

test("stops at once for failed CI, or for changes requested on this head", async () => {
  const setup = await withPull("gitlab");
  setup.ci("running");
  expect(await waited(setup, [() => setup.ci("failure")])).toEqual(["settled", "met", "failed", "waiting"]);
  setup.ci("running");
  setup.repo.review(setup.pull, "review-bot", "changes-requested");
  expect(await waited(setup, [])).toEqual(["settled", "met", "waiting", "failed"]);
});

test("what is stale fails, unless the head is new or work on it is under way", async () => {
  const setup = await withPull("gitea");
  const { repo, pull, ci, run } = setup;
  ci("success");
  repo.approve(pull);
  const { head } = pull;
  repo.push(pull, { "c.txt": "c" });
  expect(await run("wait", "1", "--grace", "0")).toMatchObject({ code: 1, stdout: expect.stringMatching(/stale/) });
  expect(await waited(setup, [], { head })).toEqual(["settled", "failed", "stale", "stale"]);
  ci("pending");
  expect(await waited(setup, [() => ci("success")])).toEqual(["settled", "met", "met", "stale"]);
  expect(await waited(setup, [() => repo.approve(pull)], { grace: 60 })).toEqual(["settled", "met", "met", "met"]);
});

test("a head that was just pushed gets the grace period to show up", async () => {
  const setup = await withPull("gitea");
  const { repo, pull } = setup;
  const head = repo.bare.commit([pull.head], { "c.txt": "c" });
  repo.approve(pull);
  const steps = [() => repo.moveHead(pull, head), () => repo.approve(pull)];
  expect(await waited(setup, steps, { head, grace: 60 })).toEqual(["settled", "met", "met", "met"]);
});

test("time running out is never a pass, and silent CI gets the grace period", async () => {
  const setup = await withPull("gitea");
  expect(await setup.run("wait", "1", "--timeout", "0.1")).toMatchObject({
    code: 2,
    stdout: expect.stringMatching(/Time ran out/),
  });
  expect(await waited(setup, [], { ciOnly: true })).toEqual(["settled", "met", "met"]);
  const late = [() => setup.ci("failure")];
  expect(await waited(setup, late, { ciOnly: true, grace: 60 })).toEqual(["settled", "met", "failed"]);
});
