import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { discardFix, fix, resumeFix } from "../../../src/gate/fix/fix.js";
import { listRuns } from "../../../src/gate/fix/record.js";
import { BIN, invariants, start } from "../../support/cli.js";
import { Repo, scratchFolder } from "../../support/repo.js";
import { BAD, checkoutOf, FIX_SCRIPT, refsOf, SHOP, scriptedAgent } from "./support.js";

test.each(["SIGINT", "SIGKILL"] as const)(
  "a run that %s stops is listed, and goes on from its last attempt",
  async (signal) => {
    const repo = Repo.create({ ...SHOP, "src/domain/cart.ts": BAD });
    const cwd = repo.root;
    const before = checkoutOf(repo);
    const mark = join(scratchFolder(), "started");
    // It ends by itself with its folder, since nothing can clean up after a SIGKILL.
    const { agent } = scriptedAgent(
      FIX_SCRIPT,
      `git commit -qm x; touch ${mark}; while test -e "$PWD/.git"; do sleep 0.1; done`,
    );
    const { child, done } = start(process.execPath, [BIN, "fix", "--agent", agent], { cwd });
    await vi.waitUntil(() => existsSync(mark), { timeout: 60_000 });
    await expect(resumeFix(undefined, { cwd })).rejects.toThrow(`held by process ${child.pid}`);
    child.kill(signal);
    const { code, stdout } = await done;
    if (signal === "SIGINT")
      expect({ code, stdout, checkout: checkoutOf(repo) }).toEqual({
        code: 2,
        stdout: expect.stringContaining("--resume"),
        checkout: before,
      });

    expect((await invariants(["fix", "--list"], { cwd })).stdout).toMatch(/stopped.*1 of 3 attempts/);
    const env = { INVARIANTS_AGENT: "rm src/domain/cart.ts" };
    expect((await invariants(["fix", "--resume"], { cwd, env })).code).toBe(0);
    expect(repo.git("log", "--format=", "--name-only", "main..invariants-fix/main")).toBe(
      "src/domain/cart.ts\nsrc/domain/order.ts",
    );
    expect(checkoutOf(repo)).toEqual(before);
  },
);

test("a failed run goes on only with more attempts and the same tests", async () => {
  const repo = Repo.create(SHOP);
  const cwd = repo.root;
  const failed = await invariants(["fix", "--agent", "true", "--attempts", "1", "--test", "true"], { cwd });
  expect(failed).toMatchObject({ code: 1, stdout: expect.stringMatching(/CORE-001 has 1 finding/) });
  await expect(resumeFix(undefined, { cwd, agent: FIX_SCRIPT })).rejects.toThrow("--test");
  expect((await resumeFix(undefined, { cwd, agent: FIX_SCRIPT, test: "true" })).state).toBe("failed");
  expect(await resumeFix(undefined, { cwd, agent: "no-such-agent", test: "true", attempts: 2 })).toMatchObject({
    state: "stopped",
    used: 1,
  });
  expect(await resumeFix(undefined, { cwd, agent: FIX_SCRIPT, test: "true" })).toMatchObject({
    state: "done",
    used: 2,
  });
});

test("a record's word that its work passed is not taken, and the user's commits on the branch are safe", async () => {
  const repo = Repo.create(SHOP);
  const cwd = repo.root;
  const run = await fix({ cwd, agent: "echo x > notes.txt", attempts: 1 });
  const file = `.git/invariants/fix/${run?.id}/run.json`;
  repo.write({ [file]: JSON.stringify({ ...run, commit: run?.work }) });
  expect((await resumeFix(run?.id, { cwd })).state).toBe("failed");
  repo.git("switch", "--quiet", "invariants-fix/main");
  await expect(resumeFix(run?.id, { cwd })).rejects.toThrow("checked out");
  const mine = repo.commit({ "mine.txt": "mine" });
  repo.git("switch", "--quiet", "main");
  await expect(resumeFix(run?.id, { cwd })).rejects.toThrow("did not make");

  repo.write({ ".git/invariants/fix/00000000/run.json": '{"version": 2}' });
  await discardFix(run?.id.slice(0, 5) ?? "", { cwd });
  expect(await listRuns(cwd)).toEqual({ runs: [], unreadable: [expect.stringContaining("Upgrade")] });
  expect({ branchTip: repo.git("rev-parse", "invariants-fix/main"), refCount: refsOf(repo).length }).toEqual({
    branchTip: mine,
    refCount: 2,
  });
});
