import { expect, test } from "vitest";
import { withoutRulesJobs } from "../../../src/adapters/forges/checks.js";
import { readCi } from "../../../src/adapters/forges/ci.js";
import { connectForge } from "../../../src/adapters/forges/connect.js";
import type { OwnStatus } from "../../../src/adapters/forges/own-status.js";
import { gateRoutes } from "../../stand-ins/forge/gate.js";
import { StandInPipelines } from "../../stand-ins/forge/gitlab-pipelines.js";
import { useForge } from "../../stand-ins/forge/use.js";
import { type Files, scratchFolder } from "../../support/repo.js";

async function mergeRequest(files: Files = { "a.txt": "a" }) {
  const server = await useForge("gitlab", { routes: gateRoutes("gitlab") });
  const repo = server.createRepo(files);
  const stored = repo.openPull({ commits: [{ "b.txt": "b" }] });
  const forge = await connectForge(scratchFolder(), { env: server.env(), slug: repo.slug, retryDelayMs: 1 });
  const pull = { ...(await forge.pull(stored.number)), head: stored.head };
  const post = (state: OwnStatus["state"]) => forge.statuses.post(pull, { state, description: state });
  const listed = async () => (await forge.statuses.list(pull.head, pull.number)).map(({ description }) => description);
  return { server, stored, post, listed, pipelines: new StandInPipelines(repo, stored), ci: () => readCi(forge, pull) };
}

test.each(["branch", "merge request", "merged result"] as const)(
  "the status joins the %s pipeline: green hides no failed test, and red blocks",
  async (kind) => {
    const { post, listed, pipelines, ci } = await mergeRequest();
    pipelines.run(kind, { test: "failed" });
    await post("success");
    expect({ verdict: pipelines.verdict, listed: await listed() }).toEqual({ verdict: "failed", listed: ["success"] });
    pipelines.run(kind, { test: "success" });
    expect(await listed()).toEqual([]);
    await post("failure");
    expect({ verdict: pipelines.verdict, ci: (await ci()).state, count: pipelines.all.length }).toEqual({
      verdict: "failed",
      ci: "passed",
      count: 2,
    });
  },
);

test("a later pipeline of the branch does not take over from the merge request's", async () => {
  const { post, pipelines } = await mergeRequest();
  pipelines.run("merge request", { test: "failed" });
  pipelines.run("branch", { lint: "success" });
  await post("success");
  expect(pipelines.verdict).toBe("failed");
});

test("a green status does not pass for a pipeline that was skipped, or is yet to start", async () => {
  const { post, pipelines, stored } = await mergeRequest({ ".gitlab-ci.yml": "test:\n  script: make\n" });
  await post("pending");
  await expect(post("success")).rejects.toThrow("has not started");
  expect(pipelines.all).toEqual([]);
  for (const push of stored.pushes) push.at -= 600_000;
  await post("success");
  expect(pipelines.verdict).toBe("success");
  pipelines.run("branch", {});
  await post("success");
  expect(pipelines.verdict).toBe("skipped");
});

test("a status is sent again while another is being written", async () => {
  const { server, post, listed } = await mergeRequest();
  const conflicts = [{ status: 409, body: { message: "Another update is in progress" } }];
  server.intercept = ({ method }) => (method === "POST" ? conflicts.pop() : undefined);
  await post("failure");
  expect(await listed()).toEqual(["failure"]);
});

test("a merge request pipeline with only our job does not hide a failure of the branch's", async () => {
  const { pipelines, ci } = await mergeRequest();
  pipelines.run("branch", {}, { child: "failed" });
  pipelines.run("merge request", { invariants: "success" });
  expect((await ci()).state).toBe("failed");
  pipelines.run("merge request", { test: "success" });
  expect((await ci()).state).toBe("passed");
});

test.each(["success", "failed"])("excusing our job does not excuse a child pipeline that ends in %s", async (child) => {
  const { pipelines, ci } = await mergeRequest();
  pipelines.run("merged result", { "invariants check": "failed", test: "success" }, { child });
  expect(withoutRulesJobs(await ci()).reason).toBe(child === "failed" ? "failed: child" : "passed: test, child");
});
