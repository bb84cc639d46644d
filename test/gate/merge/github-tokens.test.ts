import { expect, test } from "vitest";
import { readCi } from "../../../src/adapters/forges/ci.js";
import { examineToken } from "../../../src/gate/doctor/forge.js";
import { mergePull } from "../../../src/gate/merge/merge.js";
import { fineGrainedToken, OTHER_APP_SUITE } from "../../stand-ins/forge/github-tokens.js";
import { guardOf } from "../../stand-ins/forge/protection.js";
import { withPull } from "./support.js";

async function withToken(options?: Parameters<typeof fineGrainedToken>[0]) {
  const setup = await withPull("github");
  setup.server.addRoutes(fineGrainedToken(options));
  const { forge } = setup.clone;
  const otherApp = (state: string) => setup.ci(state, "scan", { isJob: true, suite: OTHER_APP_SUITE });
  return { ...setup, forge, otherApp, read: () => readCi(forge, setup.pull) };
}

test("a token without the Checks API reads the jobs of Actions, and merges", async () => {
  const { repo, pull, clone, forge, ci, read } = await withToken();
  expect((await read()).state).toBe("none");
  ci("failure");
  expect((await read()).reason).toBe("failed: build");
  ci("success");
  repo.approve(pull);
  expect((await mergePull(clone, 1)).outcome).toBe("merged");
  expect(await examineToken(forge, null)).toEqual({ state: "warning", text: expect.stringContaining("other Apps") });
});

test("another App's check holds up the merge until it has passed, though it cannot be read", async () => {
  const { repo, ci, otherApp, read } = await withToken();
  ci("success");
  otherApp("failure");
  expect((await read()).reason).toBe("not finished: checks that this token cannot read");
  otherApp("success");
  guardOf(repo).rules.set("main", { required_status_checks: { checks: [{ context: "scan" }] } });
  expect((await read()).reason).toBe("passed: scan");
});

test("what cannot be read is never taken for no CI", async () => {
  const { server, forge, otherApp, read } = await withToken({ isBlocked: true });
  otherApp("failure");
  await expect(read()).rejects.toThrow("cannot tell whether this head has CI");
  server.addRoutes(fineGrainedToken({ readsActions: false }));
  await expect(read()).rejects.toThrow("read access to Actions");
  await expect(examineToken(forge, null)).rejects.toThrow("read access to Actions");
});
