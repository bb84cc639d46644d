import { beforeAll, describe, expect, test } from "vitest";
import { parse } from "yaml";
import { actionsWorkflow } from "../../../src/authoring/init/ci/actions.js";
import { gitlabJobs, NEW_PIPELINE } from "../../../src/authoring/init/ci/gitlab.js";
import { workflowFor } from "../../../src/authoring/init/ci/workflow.js";
import { modelServer } from "../../stand-ins/model/index.js";
import { type Files, Repo, scratchFolder, writeFiles } from "../../support/repo.js";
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

test.each([
  ["a merge group on GitHub", (job: Job) => runActions("github", job)],
  ["a branch's pipeline on GitLab", runGitlab],
])("%s is held to the rules of main", { timeout: 120_000 }, async (_, run) => {
  const outcome = await run({ ...pull(specFile([EXACT]), { ...BAD, ...specFile([LAX]) }), isWithoutPullEvent: true });
  expect(outcome).toMatchObject({ code: 1, log: expect.stringContaining("imports express") });
});

test("no job has the name of the review's status", () => {
  const settings = { source, branch: "main" };
  expect({
    github: parse(actionsWorkflow("github-actions", settings)).jobs.invariants.name,
    gitlab: Object.keys(parse(gitlabJobs(settings))),
  }).toEqual({ github: "invariants check", gitlab: [".invariants", "invariants check", "invariants check (fork)"] });
});

const IS_MERGE_REQUEST = 'if: $CI_PIPELINE_SOURCE == "merge_request_event"';

test.each([
  ["jobs without rules", "test:\n  script: make\n", false],
  ["only a comment about merge requests", `# ${IS_MERGE_REQUEST}\ntest:\n  script: make\n`, false],
  ["a workflow that rules them out", `workflow:\n  rules:\n    - ${IS_MERGE_REQUEST}\n      when: never\n`, false],
  ["a job that skips them", "test:\n  except:\n    - merge_requests\n", false],
  ["a job for only some of them", `docs:\n  rules:\n    - ${IS_MERGE_REQUEST}\n      changes: [docs/*]\n`, false],
  ["a workflow for them", `\uFEFFworkflow:\r\n  rules:\r\n  - ${IS_MERGE_REQUEST}\r\n`, true],
  ["a job for all of them", "test:\n  only: [merge_requests, main]\n", true],
  ["the file that init writes", NEW_PIPELINE, true],
])("GitLab: whether the job joins merge request pipelines, in a project with %s", (_, pipeline, joins) => {
  const root = scratchFolder();
  writeFiles(root, { ".gitlab-ci.yml": pipeline });
  const { text } = workflowFor(root, "gitlab", { source, branch: "main" });
  expect(text.includes("- if: $CI_MERGE_REQUEST_IID")).toBe(joins);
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
  const forQueues = forge === "github" && { merge_group: null };
  expect(on).toEqual({ pull_request: expect.anything(), push: { branches: ['a"b'] }, ...forQueues });
  expect(steps.map((step) => step.with)).toContainEqual({ "fetch-depth": 0, "persist-credentials": false });
  expect(steps.map(({ run }) => run).join()).not.toContain("{{");
});
