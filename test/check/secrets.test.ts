import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { recordBaseline } from "../../src/check/record-baseline.js";
import { check } from "../../src/index.js";
import { forbidding } from "../support/answers.js";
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
