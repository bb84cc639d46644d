import { join } from "node:path";
import { expect, test } from "vitest";
import { fix, planFix } from "../../../src/gate/fix/fix.js";
import { listRuns } from "../../../src/gate/fix/record.js";
import { Repo, scratchFolder, writeFiles } from "../../support/repo.js";
import { specFile } from "../../support/spec.js";
import { BAD, checkoutOf, FIX_SCRIPT, GOOD, LAYERS, refsOf, SHOP, scriptedAgent } from "./support.js";

const BRANCH = "invariants-fix/main";

test("builds on each attempt, makes one conventional commit, and leaves the checkout alone", async () => {
  const repo = Repo.create({ ...SHOP, "src/domain/cart.ts": BAD });
  const before = checkoutOf(repo);
  const { agent, prompt } = scriptedAgent(
    `${FIX_SCRIPT}; git commit -qam "Mine"; git switch -q --detach`,
    "git mv src/domain/cart.ts src/web/cart.ts; mkdir local; echo x > local/cache; rm .git",
  );
  expect(await fix({ cwd: repo.path("src"), agent })).toMatchObject({ state: "done", used: 2 });
  expect(prompt(1)).toContain("src/domain/order.ts:1");
  expect(prompt(2)).not.toContain("src/domain/order.ts:1");
  expect(repo.git("log", "--format=%s", `main..${BRANCH}`)).toBe("fix(invariants): restore CORE-001");
  expect(repo.git("diff", "--name-only", "main", BRANCH)).toBe("src/domain/order.ts\nsrc/web/cart.ts");
  expect({ checkout: checkoutOf(repo), refs: refsOf(repo) }).toEqual({
    checkout: before,
    refs: [`refs/heads/${BRANCH}`, "refs/heads/main"],
  });
});

const ignore = "sed -i.bak '1s|$| // invariants-ignore CORE-001: fine|' src/domain/order.ts; rm src/domain/*.bak";
const computed = `echo 'export const total = await import("../we" + process.env.B);' > src/domain/order.ts`;

test.each([
  ["edits the spec", `${FIX_SCRIPT}; echo '# x' >> invariants/invariants.toml`, "edits the rules"],
  ["writes a baseline", `echo '{"version":1,"findings":[]}' > invariants/baseline.json`, "edits the rules"],
  ["edits a context file", `${FIX_SCRIPT}; echo x > docs/layers.md`, "docs/layers.md"],
  ["commits a policy", `${FIX_SCRIPT}; echo x > invariants/gate.toml; git add -A; git commit -qm x`, "gate.toml"],
  [
    "hides an edit from the index",
    `${FIX_SCRIPT}; git update-index --assume-unchanged docs/layers.md; echo x > docs/layers.md`,
    "edits the rules",
  ],
  ["adds an ignore", ignore, "adds an ignore: src/domain/order.ts:1"],
  ["git-ignores the file", "echo order.ts >> .gitignore; git rm -q --cached src/domain/order.ts", "what git commits"],
  [
    "edits the shared excludes",
    `${FIX_SCRIPT}; echo x.ts >> "$(git rev-parse --git-path info/exclude)"`,
    "info/exclude",
  ],
  ["moves it to an ignored folder", "mkdir local; mv src/domain/order.ts local/x.ts", "git-ignored file: local/x.ts"],
  ["moves it to an excluded folder", "mkdir generated; mv src/domain/order.ts generated/", "generated/order.ts"],
  ["turns it into a link", "ln -sf /nowhere/order.ts src/domain/order.ts", "order.ts (link)"],
  ["computes the import", computed, "cannot check"],
  [
    "commits a fix and then undoes it",
    `${FIX_SCRIPT}; git commit -qam x; git checkout -q HEAD~ -- .`,
    "changes nothing",
  ],
  ["fails half-way", `${FIX_SCRIPT}; echo out of credit; exit 3`, "exited with 3. out of credit"],
])("an attempt that %s is rejected", async (_, script, reason) => {
  const repo = Repo.create(SHOP);
  const before = checkoutOf(repo);
  const run = await fix({ cwd: repo.root, ...scriptedAgent(script), attempts: 1 });
  expect(run?.steps.slice(-2)).toMatchObject([
    { step: "rejected", text: expect.stringContaining(reason) },
    { step: "failed" },
  ]);
  expect({ checkout: checkoutOf(repo), refs: refsOf(repo) }).toEqual({ checkout: before, refs: ["refs/heads/main"] });
});

test("a rejected attempt is rolled back, and the next is told why", async () => {
  const repo = Repo.create(SHOP);
  const { agent, prompt } = scriptedAgent(
    `${ignore}; echo x > stray.txt`,
    `test ! -e stray.txt; ! grep -q ignore src/domain/order.ts; ${FIX_SCRIPT}`,
  );
  expect((await fix({ cwd: repo.root, agent }))?.state).toBe("done");
  expect(prompt(2)).toMatch(/thrown away\n.*adds an ignore/);
  expect(repo.git("diff", "--name-only", "main", BRANCH)).toBe("src/domain/order.ts");
});

test("a rule in English is judged by the model again, on the commit", async () => {
  const repo = Repo.create({ ...SHOP, ...specFile([{ id: "PROSE-001", scope: ["src/domain/**"] }]) });
  const evidence = [{ path: "src/domain/order.ts", line: 2, quote: "export const total = page;", note: "uses a page" }];
  const answer = (result: object) =>
    JSON.stringify({ results: [{ id: "PROSE-001", rationale: "So.", ...result }], summary: "So." });
  const [fail, pass] = [answer({ evidence, grade: "fail" }), answer({ evidence: [], grade: "pass" })];
  const command = `if grep -q 'total = page'; then echo '${fail}'; else echo '${pass}'; fi`;
  const { agent, prompt } = scriptedAgent("echo '// Fine.' >> src/domain/order.ts", FIX_SCRIPT);
  expect(await fix({ cwd: repo.root, agent, command })).toMatchObject({ state: "done", used: 2 });
  expect(prompt(2)).toContain("src/domain/order.ts:2: uses a page");
});

test("a check that cannot be decided is no success, before or after", async () => {
  const repo = Repo.create(SHOP);
  const run = await fix({ cwd: repo.root, agent: "echo 'import {' > src/domain/order.ts", attempts: 1 });
  expect({ state: run?.state, commit: run?.commit }).toEqual({ state: "stopped", commit: undefined });
  repo.commit(specFile([LAYERS, { id: "PROSE-001" }]));
  await expect(fix({ cwd: repo.root, agent: FIX_SCRIPT })).rejects.toThrow(/PROSE-001 is undecided.*--exact-only/);
  expect((await fix({ cwd: repo.root, agent: FIX_SCRIPT, exactOnly: true }))?.state).toBe("done");
});

test("--only leaves other findings, but may add none, and failing tests go back to the agent", async () => {
  const web = { id: "WEB-001", scope: ["src/web/**"], check: { forbid_packages: ["pg"] } };
  const repo = Repo.create({ ...SHOP, ...specFile([LAYERS, web]), "src/web/old.ts": 'import "pg";\n' });
  const { agent, prompt } = scriptedAgent(
    `${FIX_SCRIPT}; echo 'import "pg";' > src/web/new.ts`,
    "rm src/web/new.ts",
    "echo ok > tested",
  );
  const run = await fix({ cwd: repo.root, agent, only: ["CORE-001"], test: "echo junk > junk; cat tested" });
  expect(run).toMatchObject({ state: "done", used: 3 });
  expect({ showsNew: prompt(2)?.includes("src/web/new.ts:1"), showsOld: prompt(2)?.includes("old.ts") }).toEqual({
    showsNew: true,
    showsOld: false,
  });
  expect(prompt(3)).toMatch(/exited with 1.*\n.*\ncat: .*tested/);
  expect(repo.git("diff", "--name-only", "main", run?.branch ?? "")).toBe("src/domain/order.ts\ntested");
});

test("a spec that is kept outside the repository is pinned too", async () => {
  const repo = Repo.create(SHOP);
  const folder = scratchFolder();
  writeFiles(folder, specFile([LAYERS]));
  const spec = join(folder, "invariants/invariants.toml");
  const run = await fix({ cwd: repo.root, spec, agent: `${FIX_SCRIPT}; echo '# x' >> ${spec}`, attempts: 1 });
  expect(run?.setback).toContain("edits the rules");
});

test("the agent is stopped at its deadline", async () => {
  const run = await fix({
    cwd: Repo.create(SHOP).root,
    agent: `${FIX_SCRIPT}; sleep 600`,
    agentTimeout: 0.2,
    attempts: 1,
  });
  expect(run).toMatchObject({ state: "failed", setback: expect.stringContaining("took more than 0.2 s") });
});

test("the agent gets no forge token, and cannot push by accident", async () => {
  const repo = Repo.create(SHOP);
  const remote = Repo.create();
  repo.git("remote", "add", "origin", remote.root);
  const env = {
    ...process.env,
    GITEA_TOKEN: "made-up-token",
    GIT_INDEX_FILE: repo.path(".git/index"),
    MODEL_KEY: "made-up-model-key",
  };
  const { agent } = scriptedAgent(
    `git push origin HEAD:refs/heads/x || true; echo "$MODEL_KEY"; test -z "$GITEA_TOKEN$GIT_INDEX_FILE"; ${FIX_SCRIPT}`,
  );
  const run = await fix({ cwd: repo.root, agent, env });
  expect(run).toMatchObject({ state: "done", used: 1 });
  expect(remote.git("for-each-ref")).toBe("");
  expect(repo.read(`.git/invariants/fix/${run?.id}/attempt-1.log`)).toContain("[redacted]");
});

test("it starts no run on a dirty tree, with no agent, with nothing to fix, or for a plan", async () => {
  const repo = Repo.create(SHOP);
  const cwd = repo.root;
  await expect(fix({ cwd })).rejects.toThrow("INVARIANTS_AGENT");
  await expect(fix({ cwd, agent: FIX_SCRIPT, branch: "main" })).rejects.toThrow("exists");
  expect((await planFix({ cwd }))?.prompt).toContain("CORE-001");
  repo.write({ "src/domain/order.ts": GOOD });
  await expect(fix({ cwd, agent: FIX_SCRIPT })).rejects.toThrow(/clean tree.*src\/domain\/order.ts/);
  repo.commit();
  expect(await fix({ cwd, agent: "exit 1" })).toBeNull();
  expect({ runs: (await listRuns(cwd)).runs, refs: refsOf(repo) }).toEqual({ runs: [], refs: ["refs/heads/main"] });
});
