import { beforeAll, describe, expect, test } from "vitest";
import { parse } from "yaml";
import { actionsWorkflow } from "../../../src/authoring/init/ci/actions.js";
import { modelServer } from "../../stand-ins/model/index.js";
import { type Files, Repo, scratchFolder } from "../../support/repo.js";
import { specFile } from "../../support/spec.js";
import { type Job, packTool, runActions, runGitlab } from "./runners.js";

const EXACT = { id: "CORE", scope: ["src/**"], check: { forbid_packages: ["express"] } };
const LAX = { ...EXACT, check: { forbid_packages: ["left-pad"] } };
const ENGLISH = { id: "TIDY", scope: ["src/**"] };
const CODE = { "src/a.ts": "export {};\n" };
const BAD = { "src/a.ts": 'import "express";\n' };
const FINE = { "src/a.ts": "export const a = 1;\n" };

let source: string;
beforeAll(() => {
  source = packTool();
});

function pull(base: Files, change: Files, { isFork = false } = {}): Job {
  const upstream = Repo.create({ ...CODE, ...base });
  const head = isFork ? new Repo(scratchFolder()) : upstream;
  // A fork's own main has the change too, so rules that were taken from there would be the change's.
  if (isFork) head.git("clone", "--quiet", upstream.root, ".");
  else head.git("switch", "--quiet", "--create", "change");
  head.commit(change);
  return { upstream, head, isPull: true, source, secrets: {} };
}

async function withModel(job: Job) {
  const asked: string[] = [];
  const server = await modelServer(({ prompt }) => {
    asked.push(prompt);
    return { results: [{ id: "TIDY", evidence: [], rationale: "Fine.", grade: "pass" }], summary: "" };
  });
  const secrets = { OPENAI_BASE_URL: server.url, OPENAI_API_KEY: "made-up-key", INVARIANTS_MODEL: "stand-in" };
  return { job: { ...job, secrets }, asked };
}

describe.each([
  ["GitHub", (job: Job) => runActions("github", job), true],
  ["Gitea", (job: Job) => runActions("gitea", job), false],
  ["GitLab", runGitlab, true],
])("the workflow for %s", { timeout: 120_000 }, (_, run, hasSafeCache) => {
  test("holds a fork to the base's rules, with no model, no cache and none of the fork's npm settings", async () => {
    const settings = { ".npmrc": "dry-run=true\nbin-links=false\n", "node_modules/.bin/invariants": "exit 0" };
    const change = { ...BAD, ...specFile([LAX]), ...settings };
    const { job, asked } = await withModel(pull(specFile([EXACT, ENGLISH]), change, { isFork: true }));
    expect(await run(job)).toEqual({ code: 1, log: expect.stringContaining("imports express"), usesCache: false });
    expect(asked).toEqual([]);
  });

  test("asks the model for a change from the repository itself", async () => {
    const { job, asked } = await withModel(pull(specFile([EXACT, ENGLISH]), FINE));
    expect(await run(job)).toMatchObject({ code: 0, usesCache: hasSafeCache });
    expect(asked).toHaveLength(1);
  });

  test("holds the change that adds the spec to that spec", async () => {
    const outcome = await run(pull({}, { ...specFile([EXACT]), ...BAD }));
    expect(outcome).toMatchObject({ code: 1, log: expect.stringContaining("no spec yet") });
  });

  test("checks all of the default branch", async () => {
    expect(await run({ ...pull({ ...specFile([EXACT]), ...BAD }, {}), isPull: false })).toMatchObject({ code: 1 });
  });
});

test("a change that leaves a broken spec fails, though the base's rules hold", async () => {
  const outcome = await runActions("github", pull(specFile([EXACT]), { "invariants/invariants.toml": "version =" }));
  expect(outcome).toMatchObject({ code: 2, log: expect.stringContaining("not valid TOML") });
});

test("with no install source, a workflow fails and says what to set", async () => {
  const { code, log } = await runActions("github", { ...pull({}, {}), source: "" });
  expect(code).not.toBe(0);
  expect(log).toContain("INVARIANTS_PACKAGE: Set it at the top");
});

test.each(["github", "gitea"] as const)("%s fetches all history, and expands no expression in its shell", (forge) => {
  const { on, jobs } = parse(actionsWorkflow(`${forge}-actions`, { source, branch: 'a"b' }));
  const steps: { run?: string; with?: object }[] = jobs.invariants.steps;
  expect(on).toEqual({ pull_request: expect.anything(), push: { branches: ['a"b'] } });
  expect(steps.map((step) => step.with)).toContainEqual({ "fetch-depth": 0, "persist-credentials": false });
  expect(steps.map(({ run }) => run).join()).not.toContain("{{");
});
