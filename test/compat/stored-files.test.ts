import { chmodSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { loadPolicy } from "../../src/core/policy/load.js";
import { audit, check, exitCodeOf, loadSpec } from "../../src/index.js";
import { reviewingForge } from "../stand-ins/forge/reviewing.js";
import { type StandInForge, startForge } from "../stand-ins/forge/server.js";
import { invariants } from "../support/cli.js";
import { type Repo, scratchFolder, writeFiles } from "../support/repo.js";
import { fixturePath, host, RECORDED_FORGE_URL, readFixture, recordedRepo } from "./fixtures.js";

const parsed: Record<string, object> = JSON.parse(readFixture("parsed.json"));

async function runForJson(repo: Repo, args: string[], env?: NodeJS.ProcessEnv) {
  const { code, stdout, stderr } = await invariants([...args, "--format", "json"], { cwd: repo.root, env });
  return { code, output: stdout ? JSON.parse(stdout) : stderr };
}

async function hostedOn(kind: StandInForge["kind"]) {
  const server = await startForge(kind, reviewingForge(kind));
  onTestFinished(() => server.close());
  return { server, ...host(server, recordedRepo()) };
}

test.each(["stored", "inputs"])("the spec and the policy in %s/ mean what they meant", async (folder) => {
  const [spec, policy] = [`${folder}/invariants.toml`, `${folder}/gate.toml`];
  expect(await loadSpec(fixturePath(spec))).toMatchObject(parsed[spec] as object);
  const loaded = await loadPolicy(fixturePath(policy));
  // Both names mean the same forge.
  expect({ ...loaded, forge: loaded.forge?.replace("forgejo", "gitea") }).toMatchObject(parsed[policy] as object);
});

test("the spec that init wrote still passes", async () => {
  const report = await check({ cwd: recordedRepo().root, spec: fixturePath("stored/invariants.toml") });
  expect({ code: exitCodeOf(report), results: report.results }).toMatchObject({
    code: 0,
    results: [{ id: "TESTS-001", grade: "pass" }],
  });
});

test("the baseline suppresses its finding, and no other", async () => {
  const repo = recordedRepo();
  repo.write({
    "invariants/baseline.json": readFixture("stored/baseline.json"),
    "src/domain/new.ts": repo.read("src/domain/legacy.ts"),
  });
  expect((await check({ cwd: repo.root, exactOnly: true })).results[0]).toMatchObject({
    findings: [{ path: "src/domain/new.ts" }],
    suppressed: [{ path: "src/domain/legacy.ts", by: "baseline" }],
  });
});

test("the report proves to the audit that its tree passes", async () => {
  const { server, clone } = await hostedOn("gitea");
  const report = fixturePath("stored/report.json");
  expect(await audit({ cwd: clone.root, env: server.env(), from: "2026.1.0", report })).toMatchObject({
    outcome: "pass",
    report: { status: "pass" },
  });
});

test("the fix record is listed whole, and its run can be finished", async () => {
  const repo = recordedRepo();
  const record = readFixture("stored/fix-run.json");
  const run = JSON.parse(record);
  repo.write({ [`.git/invariants/fix/${run.id}/run.json`]: record });
  expect(await runForJson(repo, ["fix", "--list"])).toMatchObject({ code: 0, output: { runs: [run] } });

  const resume = ["fix", "--resume", run.id, "--attempts", "2", "--agent", "rm src/domain/legacy.ts"];
  expect(await runForJson(repo, resume)).toMatchObject({ code: 0, output: { run: { state: "done", used: 2 } } });
  // notes.txt is the work of the release's attempt.
  expect(repo.git("diff", "--name-status", run.start, run.branch)).toBe("A\tnotes.txt\nD\tsrc/domain/legacy.ts");
});

test("the installed hook is recognised, and removed whole", async () => {
  const repo = recordedRepo().write({ ".git/hooks/pre-push": readFixture("stored/pre-push") });
  const hook = repo.path(".git/hooks/pre-push");
  chmodSync(hook, 0o755);
  const { code } = await invariants(["hook", "uninstall"], { cwd: repo.root });
  expect({ code, isLeft: existsSync(hook) }).toEqual({ code: 0, isLeft: false });
});

describe.each(["gitea", "github", "gitlab"] as const)("%s", (kind) => {
  test("the review record approves its head under the stored policy, and gives the audit its grades", async () => {
    const { server, hosted, pull, clone } = await hostedOn(kind);
    hosted.approve(pull, "review-bot", { body: readFixture(`stored/review-${kind}.md`) });
    hosted.merge(pull);
    clone.git("pull", "--quiet", "--ff-only");
    expect(clone.read("invariants/gate.toml")).toBe(readFixture("stored/gate.toml"));
    const grades = { "CORE-001": "pass", "CORE-002": "pass", "WEB-001": "skipped", "WEB-002": "skipped" };
    expect(await audit({ cwd: clone.root, env: server.env(), from: "2026.1.0" })).toMatchObject({
      outcome: "pass",
      pulls: [{ status: "approved", inferred: false, grades }],
    });
  });

  test("the protection backups are restored", async () => {
    const { server, clone } = await hostedOn(kind);
    const folder = scratchFolder();
    const env = server.env("dev");
    server.user("review-bot");
    const restore = async (madeBy: string) => {
      const text = readFixture(`stored/backup-${kind}-${madeBy}.json`).replaceAll(RECORDED_FORGE_URL, server.url);
      writeFiles(folder, { "backup.json": text });
      const args = ["protect", "restore", "--from", join(folder, "backup.json"), "--backup-dir", folder];
      const { code, output } = await runForJson(clone, args, env);
      expect({ code, output }).toMatchObject({ code: 0, output: { repositories: [{ outcome: "changed" }] } });
      const replaced = JSON.parse(readFileSync(output.repositories[0].backup, "utf8"));
      return { restored: JSON.parse(text).rules, replaced: replaced.rules };
    };
    // The backup that `restore` made holds a protected branch, and the one that `apply` made an unprotected one.
    const { restored } = await restore("restore");
    const { replaced } = await restore("apply");
    expect(replaced).toMatchObject(restored);
  });
});
