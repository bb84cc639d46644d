import { describe, expect, test } from "vitest";
import type { ForgeKind } from "../../../src/adapters/forges/location.js";
import { audit } from "../../../src/gate/audit/audit.js";
import { fix, resumeFix } from "../../../src/gate/fix/fix.js";
import type { FixOptions } from "../../../src/gate/fix/options.js";
import { DESCRIPTIONS, gitlabEditRoutes } from "../../stand-ins/forge/merging.js";
import type { StoredPull } from "../../stand-ins/forge/model.js";
import { FORGE_KINDS, startForge } from "../../stand-ins/forge/server.js";
import { setStatus } from "../../stand-ins/forge/statuses.js";
import { hosted, policyFile, writesTo } from "../merge/support.js";
import { checkoutOf, FIX_SCRIPT, refsOf, SHOP, scriptedAgent } from "./support.js";

const BRANCH = "invariants-fix/main";

/** `react` is what CI and people do, once for each new head of a pull request. */
async function repoToFix(kind: ForgeKind, react: (pull: StoredPull, heads: number) => void = () => {}) {
  const opened = await hosted(kind, { ...SHOP, ...policyFile() });
  const { server, repo, local } = opened;
  server.addRoutes(gitlabEditRoutes);
  const seen = new Set<string>();
  server.intercept = () => {
    repo.sync();
    const pull = repo.pulls.findLast(({ state }) => state === "open");
    if (pull && !seen.has(pull.head)) react(pull, seen.add(pull.head).size);
    return undefined;
  };
  const env = { ...process.env, ...opened.env };
  const options: FixOptions = {
    cwd: local.root,
    env,
    agent: FIX_SCRIPT,
    pr: true,
    grace: 0,
    interval: 0.01,
    retryDelayMs: 1,
  };
  return { ...opened, options };
}

describe.each(FORGE_KINDS)("%s", (kind) => {
  test("gives a CI failure back to the agent, merges the approved head and cleans up, and the audit passes", async () => {
    const { repo, local, env, options } = await repoToFix(kind, (pull, heads) => {
      setStatus(repo, pull.head, "unit", heads === 1 ? "failure" : "success", { description: "total is not 2" });
      repo.approve(pull);
    });
    const [before, from] = [checkoutOf(local), repo.tip()];
    const { agent, prompt } = scriptedAgent(FIX_SCRIPT, "echo 'export const total = 2;' > src/domain/order.ts");
    const run = await fix({ ...options, agent, merge: true });
    expect(run).toMatchObject({ state: "done", used: 2, pull: { number: 1 } });
    expect(prompt(2)).toContain("total is not 2");
    expect(repo.pulls.map((pull) => [pull.state, repo.commitsOf(pull)])).toEqual([["merged", [run?.commit]]]);
    expect({ checkout: checkoutOf(local), refs: refsOf(local), branchTip: repo.bare.tip(BRANCH) }).toEqual({
      checkout: before,
      refs: ["refs/heads/main"],
      branchTip: null,
    });
    local.git("pull", "--quiet");
    expect((await audit({ cwd: local.root, env, from })).passed).toBe(true);
  });

  test("a later run updates the same pull request, unless someone has added to it", async () => {
    const { repo, options } = await repoToFix(kind);
    await fix({ ...options, pr: false });
    await resumeFix(undefined, options);
    const again = await fix({ ...options, agent: `${FIX_SCRIPT}; echo x > more.txt` });
    expect(again).toMatchObject({ state: "done", branch: `${BRANCH}-2`, pull: { number: 1 } });
    expect(repo.pulls.map((pull) => [pull.head, DESCRIPTIONS.get(pull)])).toEqual([
      [again?.commit, expect.stringContaining("CORE-001")],
    ]);
    repo.pushDirectly({ "theirs.txt": "x" }, "Theirs", BRANCH);
    await expect(fix(options)).rejects.toThrow("did not make");
  });
});

test("silence after a CI failure is no pass, and a resumed run needs no agent to finish", async () => {
  const { repo, options } = await repoToFix(
    "gitea",
    (pull, heads) => heads === 1 && setStatus(repo, pull.head, "unit", "failure"),
  );
  const { agent } = scriptedAgent(FIX_SCRIPT, "echo x > more.txt");
  const run = await fix({ ...options, agent, waitTimeout: 0.1 });
  expect(run).toMatchObject({ state: "stopped", used: 2 });
  setStatus(repo, run?.commit ?? "", "unit", "success");
  const resumed = { ...options, agent: undefined, merge: true };
  expect((await resumeFix(undefined, { ...resumed, waitTimeout: 0.1 })).steps.at(-1)?.text).toContain("no approval");
  for (const pull of repo.pulls) repo.approve(pull);
  expect({
    state: (await resumeFix(undefined, resumed)).state,
    pullStates: repo.pulls.map(({ state }) => state),
  }).toEqual({ state: "done", pullStates: ["merged"] });
});

test("a fix that nothing has tested is merged only once --verify passes", async () => {
  const { repo, options } = await repoToFix("gitea", (pull) => {
    setStatus(repo, pull.head, "invariants / invariants (pull_request)", "success");
    setStatus(repo, pull.head, "ci / unit (pull_request)", "success", { description: "Has been skipped" });
    repo.approve(pull);
  });
  const run = await fix({ ...options, merge: true, verify: " " });
  expect({ state: run?.state, text: run?.steps.at(-1)?.text, pull: repo.pulls[0]?.state }).toEqual({
    state: "stopped",
    text: expect.stringContaining("Resume with --verify CMD"),
    pull: "open",
  });
  await resumeFix(undefined, { ...options, verify: "true" });
  expect(repo.pulls[0]?.state).toBe("merged");
});

test("someone else's push, green and approved, is not merged", async () => {
  const { repo, options } = await repoToFix("github", (pull, heads) => {
    if (heads === 1) repo.push(pull, { "theirs.txt": "x" });
    else repo.approve(pull);
  });
  const run = await fix({ ...options, merge: true });
  expect(run?.steps.at(-1)).toMatchObject({ step: "failed", text: expect.stringContaining("head has moved") });
  expect(repo.pulls[0]?.state).toBe("open");
});

test("a pull request whose opening went unanswered is found, not opened twice", async () => {
  const { server, repo, options } = await repoToFix("gitlab");
  server.intercept = async (sent) => (sent.method === "POST" && (await server.answer(sent)) ? "drop" : undefined);
  expect((await fix(options))?.state).toBe("stopped");
  server.intercept = null;
  expect({ state: (await resumeFix(undefined, options)).state, pullCount: repo.pulls.length }).toEqual({
    state: "done",
    pullCount: 1,
  });
});

test("commits that were never pushed are not published along with the fix", async () => {
  const { server, local, options } = await repoToFix("gitea");
  local.commit({ "private.txt": "x" });
  await expect(fix(options)).rejects.toThrow("more than the fix");
  expect(writesTo(server)).toEqual([]);
});

test("GitLab: the agent reads the failed job's log, and CI shares the attempts", async () => {
  const log = "\u001b[31mexpected 2\u001b[0m";
  const { repo, options } = await repoToFix("gitlab", (pull) =>
    setStatus(repo, pull.head, "unit", "failure", { isJob: true, log }),
  );
  const { agent, prompt } = scriptedAgent(FIX_SCRIPT, "echo x > more.txt");
  expect(await fix({ ...options, agent, attempts: 2 })).toMatchObject({ state: "failed", used: 2 });
  expect(prompt(2)).toContain("\nexpected 2\n");
});

test("GitHub: a job's log is fetched from its other host, which gets no token", async ({ onTestFinished }) => {
  const store = await startForge("gitea");
  onTestFinished(() => store.close());
  store.intercept = () => ({ text: "expected 2\n##[error]exit 1\nCleaning up" });
  const { server, repo, options } = await repoToFix("github", (pull) =>
    setStatus(repo, pull.head, "unit", "failure", { isJob: true }),
  );
  const failed = [{ id: 7, name: "unit", status: "completed", conclusion: "failure" }];
  server.addRoutes({
    "GET /repos/{owner}/{repo}/actions/runs": () => ({ body: { workflow_runs: failed } }),
    "GET /repos/{owner}/{repo}/actions/runs/7/jobs": () => ({ body: { jobs: failed } }),
    "GET /repos/{owner}/{repo}/actions/jobs/7/logs": () => ({
      status: 302,
      headers: { location: store.url },
      text: "",
    }),
  });
  const { agent, prompt } = scriptedAgent(FIX_SCRIPT, "true");
  await fix({ ...options, agent, attempts: 2 });
  expect(prompt(2)).toContain("expected 2\n##[error]exit 1\n```");
  expect(store.exchanges.map(({ headers }) => headers.authorization)).toEqual([undefined]);
});
