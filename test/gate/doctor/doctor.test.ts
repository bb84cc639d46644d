import { existsSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { type DoctorOptions, doctor } from "../../../src/gate/doctor/doctor.js";
import { guardOf } from "../../stand-ins/forge/protection.js";
import { FORGE_KINDS } from "../../stand-ins/forge/server.js";
import { invariants } from "../../support/cli.js";
import { Repo, scratchFolder, writeFiles } from "../../support/repo.js";
import { specFile } from "../../support/spec.js";
import { hosted, policyFile, writesTo } from "../merge/support.js";

const EXACT = specFile([{ id: "A-1", check: { no_cycles: true } }]);

async function examined(options: DoctorOptions): Promise<Record<string, string>> {
  const found = await doctor({ retryDelayMs: 1, ...options });
  return Object.fromEntries(found.map(({ topic, state, text }) => [topic, `${state}: ${text}`]));
}

const saying = (pattern: RegExp) => expect.stringMatching(pattern);

describe.each(FORGE_KINDS)("%s", (kind) => {
  test("names each fix, and finds nothing once they are made", async () => {
    const { server, local, env, run } = await hosted(kind, { ...EXACT, ...policyFile() });
    expect(await examined({ cwd: local.root, env })).toMatchObject({
      policy: saying(/^warning: .*names no maintainers/),
      token: saying(/^ok: dev, with admin access. Its approval does not count/),
      reviewers: saying(/^ok: review-bot/),
      protection: saying(/^problem: main is not protected.*invariants protect apply/),
      hook: saying(/^problem: .*invariants hook install/),
    });
    expect(writesTo(server)).toEqual([]);
    await Promise.all([run("protect", "apply"), run("hook", "install")]);
    expect(await run("doctor")).toMatchObject({ code: 0, stdout: saying(/No problem found/) });
  });

  test("tells a reviewer's missing rights from what the token cannot see", async () => {
    const { server, repo, local, env } = await hosted(kind, { ...EXACT, ...policyFile('maintainers = ["nobody"]') });
    guardOf(repo).roles.set("review-bot", "read").set("dev", "write");
    guardOf(repo).rules.set("main", {});
    expect(await examined({ cwd: local.root, env })).toMatchObject({
      reviewers: saying(kind === "gitea" ? /^skipped: .*cannot see/ : /^problem: .*review-bot, nobody/),
      protection: saying(/^warning: .*admin/),
    });
    expect((await examined({ cwd: local.root, env: server.env() })).token).toMatch(/^problem: .*write access/);
  });
});

test("a Gitea token that may not read timelines gets a warning that names the scope", async () => {
  const { server, repo, local, env } = await hosted("gitea", { ...EXACT, ...policyFile() });
  repo.land({ "b.txt": "b" });
  server.intercept = ({ path }) => (path.includes("/issues/") ? { status: 403 } : undefined);
  expect((await examined({ cwd: local.root, env })).token).toMatch(/^warning: .*read:issue/);
});

test("a missing or wrong token is a problem, and a silent forge is unknown", async () => {
  const { server, local, env, run } = await hosted("gitea", { ...EXACT, ...policyFile() });
  const token = async (GITEA_TOKEN: string) =>
    (await examined({ cwd: local.root, env: { ...env, GITEA_TOKEN } })).token;
  expect(await token("")).toMatch(/^problem: .*Set GITEA_TOKEN/);
  expect(await token("made-up-token")).toMatch(/^problem: .*401.*Check GITEA_TOKEN/);
  await run("hook", "install");
  server.intercept = () => ({ status: 500, body: {} });
  expect((await run("doctor")).code).toBe(2);
});

test("tags that the hook would not audit are a warning", async () => {
  const { local, env, run } = await hosted("gitea", { ...EXACT, ...policyFile() });
  local.git("tag", "v1.0.0");
  await run("hook", "install");
  expect((await examined({ cwd: local.root, env })).hook).toMatch(/^warning: None of .*v1\.0\.0/);
});

test("with no git, forge or policy, it checks what applies", async () => {
  const cwd = scratchFolder();
  expect(await invariants(["doctor"], { cwd })).toMatchObject({ code: 1, stdout: saying(/invariants init/) });
  writeFiles(cwd, EXACT);
  const { code, stdout } = await invariants(["doctor", "--format", "json"], { cwd });
  const states = JSON.parse(stdout).checks.map(({ state }: { state: string }) => state);
  expect({ code, states }).toEqual({ code: 0, states: ["ok", "skipped", "skipped", "skipped", "skipped"] });
});

test("the model is asked only on request", async () => {
  const repo = Repo.create(specFile([{ id: "A-1" }]));
  const backend = async (options: DoctorOptions) => (await examined({ cwd: repo.root, ...options })).backend;
  expect(await backend({})).toMatch(/^problem: No model is set up/);
  expect(await backend({ backend: "claude" })).toMatch(/^problem: There is no claude on PATH/);
  expect(await backend({ backend: "openai" })).toMatch(/^problem: .*OPENAI_API_KEY/);
  const command = `touch asked; echo '{"ready": true}'`;
  expect({ said: await backend({ command }), wasAsked: existsSync(repo.path("asked")) }).toEqual({
    said: saying(/Nothing was sent/),
    wasAsked: false,
  });
  expect(await backend({ command, askModel: true })).toMatch(/^ok: .*answered/);
  expect(await backend({ command: "echo hello", askModel: true })).toMatch(/^problem: .*JSON/);
});
