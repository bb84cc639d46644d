import { describe, expect, test } from "vitest";
import { namesCheck } from "../../../src/adapters/forges/checks.js";
import { readCi, STATUS_NAME } from "../../../src/adapters/forges/ci.js";
import { connectForge } from "../../../src/adapters/forges/connect.js";
import type { ForgeKind } from "../../../src/adapters/forges/location.js";
import { FORGE_KINDS } from "../../stand-ins/forge/server.js";
import { type StoredStatus, setStatus, statusRoutes } from "../../stand-ins/forge/statuses.js";
import { useForge } from "../../stand-ins/forge/use.js";
import { scratchFolder } from "../../support/repo.js";

async function openPull(kind: ForgeKind) {
  const server = await useForge(kind, { routes: statusRoutes[kind], pageLimit: 2 });
  const repo = server.createRepo({ "a.txt": "a" });
  const pull = repo.openPull({ commits: [{ "b.txt": "b" }] });
  const forge = await connectForge(scratchFolder(), { env: server.env(), slug: repo.slug, retryDelayMs: 1 });
  const report = (name: string, state: string, more?: Partial<StoredStatus>) =>
    setStatus(repo, pull.head, name, state, more);
  return { server, repo, pull, forge, report, ci: () => readCi(forge, pull) };
}

describe.each(FORGE_KINDS)("%s", (kind) => {
  test("our own status is not CI, whatever it says", async () => {
    const { forge, pull, report, ci } = await openPull(kind);
    expect(await ci()).toMatchObject({ state: "none", own: null });
    await forge.statuses.post(
      { ...(await forge.pull(pull.number)), head: pull.head },
      { state: "success", description: "Holds." },
    );
    expect(await ci()).toMatchObject({ state: "none", own: { state: "passed" } });
    report(STATUS_NAME, "failure");
    report("build", "success", { isJob: true });
    expect(await ci()).toMatchObject({ state: "passed", own: { state: "failed" } });
  });

  test("a failure on the last page counts, until that check runs again", async () => {
    const { report, ci } = await openPull(kind);
    for (const name of ["a", "b", "c", "d"]) report(name, "success");
    report("e", "failure");
    expect(await ci()).toMatchObject({ state: "failed", reason: "failed: e" });
    report("e", "pending");
    expect((await ci()).state).toBe("pending");
    report("e", "success");
    expect((await ci()).state).toBe("passed");
  });

  test("green CI does not carry over to the next head", async () => {
    const { repo, pull, report, ci } = await openPull(kind);
    report("build", "success", { isJob: true });
    repo.push(pull, { "c.txt": "c" });
    expect((await ci()).state).toBe("none");
  });

  test("an unknown state never passes, and a failed request is never no CI", async () => {
    const { server, report, ci } = await openPull(kind);
    report("build", "pondering");
    expect((await ci()).state).toBe("pending");
    server.intercept = ({ path }) => (path.includes("/status") ? { status: 500, body: {} } : undefined);
    await expect(ci()).rejects.toThrow("500");
  });
});

test.each(["github", "gitlab"] as const)("%s: a job named like our status is CI", async (kind) => {
  const { report, ci } = await openPull(kind);
  report(STATUS_NAME, "failure", { isJob: true });
  report(STATUS_NAME, "success");
  expect(await ci()).toMatchObject({ state: "failed", own: { state: "passed" } });
});

test("GitHub: a restarted workflow replaces its old jobs, and one with jobs to come is pending", async () => {
  const { server, report, ci } = await openPull("github");
  const run = { name: "CI", workflow_id: 7, event: "pull_request" };
  const newest = { ...run, id: 2, check_suite_id: 2, status: "in_progress", conclusion: null as string | null };
  const old = { ...run, id: 1, check_suite_id: 1, status: "completed", conclusion: "cancelled" };
  server.addRoutes({ "GET /repos/{owner}/{repo}/actions/runs": () => ({ body: { workflow_runs: [newest, old] } }) });
  report("build", "cancelled", { isJob: true, suite: 1 });
  report("build", "success", { isJob: true, suite: 2 });
  expect(await ci()).toMatchObject({ state: "pending", reason: "not finished: CI" });
  Object.assign(newest, { status: "completed", conclusion: "success" });
  expect(await ci()).toMatchObject({ state: "passed", reason: "passed: build" });
});

test("GitLab: a job that may fail does not decide, and a merged-result pipeline counts only for its head", async () => {
  const { server, repo, pull, report, ci } = await openPull("gitlab");
  report("build", "success", { isJob: true });
  report("flaky", "failure", { isJob: true, mayFail: true });
  expect(await ci()).toMatchObject({ state: "passed", optional: [{ name: "flaky" }] });
  const parent_ids = [repo.tip(), pull.head];
  const pipeline = { id: 9, sha: "f".repeat(40), ref: "refs/merge-requests/1/merge", status: "failed" };
  server.addRoutes({
    "GET /projects/{project}/merge_requests/{number}/pipelines": () => ({ body: [pipeline] }),
    "GET /projects/{project}/repository/commits/{sha}": () => ({ body: { parent_ids } }),
  });
  expect((await ci()).reason).toBe("failed: pipeline");
  pipeline.status = "skipped";
  expect((await ci()).reason).toBe("passed: build");
  pipeline.status = "success";
  repo.push(pull, { "c.txt": "c" });
  expect((await ci()).state).toBe("none");
});

test("Gitea's globs cross slashes and take brackets literally", () => {
  const matches = (glob: string) => namesCheck(glob, "ci / test (push)", { isGlob: true });
  expect(["*", "ci*", "ci / * (push)", "ci / {test,lint} *"].filter((pattern) => !matches(pattern))).toEqual([]);
  expect(["ci", "* (pull_request)", "!x"].filter(matches)).toEqual([]);
});
