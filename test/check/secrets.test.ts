import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { copyFiles } from "../../src/adapters/models/agents/exploring.js";
import type { Backend } from "../../src/adapters/models/backend.js";
import { compile } from "../../src/authoring/compile/compile.js";
import { readRepositoryFacts } from "../../src/authoring/init/facts.js";
import { starterFor } from "../../src/authoring/init/starter.js";
import { probe } from "../../src/authoring/probe/probe.js";
import { gradeChecks } from "../../src/check/grade.js";
import { prepareChecks } from "../../src/check/prepare.js";
import { openProject } from "../../src/check/project.js";
import { recordBaseline } from "../../src/check/record-baseline.js";
import { findRoot } from "../../src/check/root.js";
import { openSession } from "../../src/check/session.js";
import { fix } from "../../src/gate/fix/fix.js";
import { runsFolder } from "../../src/gate/fix/record.js";
import { type CheckOptions, check } from "../../src/index.js";
import { example, proposal } from "../authoring/compile/support.js";
import type { Script } from "../stand-ins/model/index.js";
import { answer, forbidding } from "../support/answers.js";
import { invariants } from "../support/cli.js";
import { modelFor } from "../support/model.js";
import { Repo, scratchFolder } from "../support/repo.js";
import { AWS_KEY, GITHUB_TOKEN, randomText } from "../support/secrets.js";
import { specFile } from "../support/spec.js";

const OWN_KEY = randomText(24);
const SOURCE = `import "fs"; // ${GITHUB_TOKEN}\nconnect("${AWS_KEY}");\nsend("${OWN_KEY}");\n`;
const BASELINE = "invariants/baseline.json";

async function setUp() {
  const rules = [
    { id: "A", scope: ["src"], context: ["notes.md"], hint: `Ours is ${OWN_KEY}.` },
    { id: "B", scope: ["src"], check: { forbid_patterns: ["connect($X)"], forbid_packages: ["node:fs"] } },
  ];
  const repo = Repo.create({ ...specFile(rules), "src/a.ts": SOURCE, "notes.md": `Sign in with ${GITHUB_TOKEN}.\n` });
  const { env, prompts } = await modelFor(forbidding("[masked secret"));
  return { repo, prompts, options: { cwd: repo.root, env: { ...env, OPENAI_API_KEY: OWN_KEY }, cache: false } };
}

const secretsIn = (text: string) => [AWS_KEY, GITHUB_TOKEN, OWN_KEY].filter((secret) => text.includes(secret));

function textsIn(folder: string): string[] {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  return files.map(({ parentPath, name }) => readFileSync(join(parentPath, name), "utf8"));
}

it("keeps secrets out of prompts, reports, code frames and the cache, and still fails a rule about them", async () => {
  const { options, prompts } = await setUp();
  const folder = scratchFolder();
  const json = join(folder, "report.json");
  const { code, stdout } = await invariants(["--cache-dir", join(folder, "cache"), "--json-out", json], options);
  await invariants(["prompt", "--out", join(folder, "prompts")], options);
  expect({ code, leaked: secretsIn([stdout, ...prompts(), ...textsIn(folder)].join()) }).toEqual({
    code: 1,
    leaked: [],
  });
  expect(JSON.parse(readFileSync(json, "utf8")).results[0].findings).toMatchObject([
    { line: 1, quote: 'import "fs"; // [masked secret: GitHub token]' },
    { line: 2, quote: 'connect("[masked secret: AWS access key]");' },
    { line: 3, quote: 'send("[masked secret: key in OPENAI_API_KEY]");' },
  ]);
});

it("matches a baseline with or without the secret in it, until the secret changes", async () => {
  const { repo, options } = await setUp();
  const grades = async () => (await check(options)).results.map(({ grade }) => grade);
  await recordBaseline(options);
  expect(repo.read(BASELINE)).not.toContain(AWS_KEY);
  expect(await grades()).toEqual(["pass", "pass"]);
  repo.write({
    [BASELINE]: repo.read(BASELINE).replace(/\[masked secret: AWS access key\](.{4}) \w+/g, `${AWS_KEY}$1`),
  });
  expect(secretsIn(repo.read(BASELINE))).toContain(AWS_KEY);
  expect(await grades()).toEqual(["pass", "pass"]);
  repo.write({ "src/a.ts": SOURCE.replace("AKIA", "ASIA") });
  expect(await grades()).toEqual(["fail", "fail"]);
});

it("inherits an old finding on a masked line", async () => {
  const { repo, options } = await setUp();
  repo.write({ "src/b.ts": "run();\n" });
  const [result] = (await check({ ...options, changed: "HEAD" })).results;
  expect(result?.findings.map(({ status }) => status)).toEqual(Array(3).fill("inherited"));
});

it("still fails on a warm cache when only the secret changes, and tells the model what a placeholder is", async () => {
  const { repo, options, prompts } = await setUp();
  const cached = { ...options, only: ["A"], cache: true, cacheDir: scratchFolder() };
  await check(cached);
  expect(prompts()[0]).toContain("stands for a real secret");
  expect((await check(cached)).results[0]).toMatchObject({ grade: "fail", cached: true });
  repo.write({ "src/a.ts": SOURCE.replace("AKIA", "ASIA") });
  expect((await check(cached)).results[0]?.findings.map(({ line }) => line)).toEqual([1, 2, 3]);
});

/** What a command sent, returned and cached, with a key that only its options hold. */
async function outputsOf(script: Script, run: (options: CheckOptions) => Promise<unknown>) {
  const rules = [{ id: "A", scope: ["src"], context: ["AGENTS.md"] }];
  const repo = Repo.create({ ...specFile(rules), "src/a.ts": SOURCE, "AGENTS.md": SOURCE });
  const { env, prompts } = await modelFor(script);
  const cacheDir = scratchFolder();
  const outcome = JSON.stringify(await run({ cwd: repo.root, env: { ...env, OPENAI_API_KEY: OWN_KEY }, cacheDir }));
  return { outcome, sent: prompts().join(), stored: textsIn(cacheDir).join() };
}

const VIOLATIONS = {
  violations: [{ description: "Sends.", edits: [{ path: "src/a.ts", find: "send(", replace: "post(" }], related: [] }],
  reason: "",
};
const PROPOSAL = proposal({
  clauses: [{ clause: "never sends", decided_by: "forbid_patterns" }],
  check: { ...proposal().check, forbid_imports: null, forbid_patterns: ["send($X)"] },
  examples: [example("fail", "send(1);", "src/b.ts"), example("pass", "keep(1);", "src/b.ts")],
});

it.each<[string, Script, (options: CheckOptions) => Promise<unknown>, string]>([
  ["compile", () => PROPOSAL, async (options) => (await compile(options)).results, "[redacted]"],
  [
    "init --draft",
    () => ({ rules: [] }),
    async (options) =>
      starterFor(await readRepositoryFacts(await findRoot(options)), null, { ...options, draft: true }),
    "No rule was drafted",
  ],
  [
    "probe",
    (request) => (request.prompt.includes("Write changes to the code") ? VIOLATIONS : answer(request)),
    async (options) => (await probe(options)).report,
    "+post(",
  ],
  [
    "fix",
    forbidding("[masked secret"),
    async (options) => {
      const folder = scratchFolder();
      const run = await fix({ ...options, attempts: 1, agent: `cat > ${folder}/task; cat src/a.ts` });
      return [run, textsIn(folder), textsIn(await runsFolder(options.cwd ?? ""))];
    },
    "[masked secret: AWS access key]",
  ],
])("keeps secrets out of what %s sends, reports and stores", async (_, script, run, shown) => {
  const { outcome, sent, stored } = await outputsOf(script, run);
  expect({ outcome, sent, leaked: secretsIn(outcome + sent + stored) }).toEqual({
    outcome: expect.stringContaining(shown),
    sent: expect.stringContaining("[masked secret: key in OPENAI_API_KEY]"),
    leaked: [],
  });
});

it("gives an agent that explores a copy with no secrets", async () => {
  const { options } = await setUp();
  const folder = scratchFolder();
  const backend: Backend = {
    identity: "explorer",
    canExplore: true,
    async ask(request) {
      copyFiles(request.files ?? [], folder);
      return { text: JSON.stringify(answer(request)), usage: { requests: 1, input_tokens: 1, output_tokens: 1 } };
    },
  };
  const project = { ...(await openProject(options)), env: options.env };
  const { judgeConfig, cache } = await openSession(project, {}, options);
  const prepared = await prepareChecks(project, project.spec.invariants.slice(0, 1), cache);
  await gradeChecks(project, prepared, judgeConfig && { ...judgeConfig, backend, explore: true });
  expect(textsIn(folder)).toEqual([
    'import "fs"; // [masked secret: GitHub token]\nconnect("[masked secret: AWS access key]");\nsend("[masked secret: key in OPENAI_API_KEY]");\n',
  ]);
});
