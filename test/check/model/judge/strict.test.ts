import { describe, expect, it } from "vitest";
import { treeVerdictOf } from "../../../../src/gate/audit/tree-verdict.js";
import { type CheckOptions, check, exitCodeOf, loadSpec } from "../../../../src/index.js";
import type { Script, SeenRequest } from "../../../stand-ins/model/server.js";
import { answer, citing, failing, forbidding, idsOf, passing, stageOf } from "../../../support/answers.js";
import { functions } from "../../../support/code.js";
import { modelFor } from "../../../support/model.js";
import { type Files, Repo, scratchFolder } from "../../../support/repo.js";
import { specFile } from "../../../support/spec.js";

const RULES = [
  { id: "A", scope: ["src"] },
  { id: "B", scope: ["src"] },
];
const example = (expect: string, text: string, path = "src/x.ts") => ({ expect, files: { [path]: text } });
const strictSpec = (rules: object[] = RULES, top = {}) => specFile(rules as typeof RULES, { strict: true, ...top });

const isBuiltIn = (request: SeenRequest) => idsOf(request).includes("STORAGE-001");
const capable: Script = (request) => forbidding(isBuiltIn(request) ? "db.pool.query" : "eval(")(request);
const alwaysPass: Script = (request) => answer(request, () => passing(request));
const alwaysFail: Script = (request) => answer(request, () => failing(citing(request, "(")));

async function setUp(script: Script, files: Files = strictSpec()) {
  const repo = Repo.create({ "src/a.ts": "run(safe);\n", ...files });
  const { server, env } = await modelFor(script);
  const cacheDir = scratchFolder();
  async function run(options: CheckOptions = {}) {
    const earlier = server.requests.length;
    const report = await check({ cwd: repo.root, env, cacheDir, ...options });
    return { code: exitCodeOf(report), result: report.results[0], sent: server.requests.slice(earlier) };
  }
  return { repo, run };
}

describe("under strict, a model", () => {
  it("that always passes decides nothing, with any number of votes, and whatever is cached", async () => {
    const { run } = await setUp(alwaysPass, specFile(RULES));
    expect((await run({ votes: 3 })).code).toBe(0);
    expect(await run({ votes: 3, strict: true })).toMatchObject({
      code: 2,
      result: { grade: "error", rationale: expect.stringContaining("It passed a built-in example") },
    });
  });

  it("is asked the built-in pair once, for all rules and all later runs", async () => {
    const { repo, run } = await setUp(capable);
    const first = await run();
    repo.write({ "src/a.ts": "run(other);\n" });
    const runs = [first, await run()].map(({ code, sent }) => ({ code, builtIn: sent.filter(isBuiltIn).length }));
    expect(runs).toEqual([
      { code: 0, builtIn: 2 },
      { code: 0, builtIn: 0 },
    ]);
  });

  it.each([
    ["catches", [example("fail", "eval(x);"), example("pass", "run(x);")], "pass", "Because."],
    ["misses", [example("fail", "exec(x);"), example("pass", "run(x);")], "error", "It passed example 1 of A"],
    [
      "fails the clean twin of",
      [example("fail", "eval(x);"), example("pass", "eval(1);")],
      "error",
      "failed example 2",
    ],
    ["cannot see", [example("fail", "eval(x);", "lib/x.ts"), example("pass", "run(x);")], "error", "matches no file"],
  ])("that %s the rule's own example", async (_, examples, grade, why) => {
    const { run } = await setUp(capable, strictSpec([{ ...RULES[0], example: examples }]));
    const { result, sent } = await run();
    expect({ grade: result?.grade, rationale: result?.rationale, builtIn: sent.filter(isBuiltIn) }).toEqual({
      grade,
      rationale: expect.stringContaining(why),
      builtIn: [],
    });
  });

  it("that gets a known case wrong still fails a rule, but never completely", async () => {
    expect(await (await setUp(alwaysFail)).run()).toMatchObject({
      code: 1,
      result: { grade: "fail", incomplete: expect.stringContaining("which has no violation") },
    });
  });

  it("cannot overrule a fail until it has caught a known violation", async () => {
    const clearing: Script = (request) =>
      answer(request, () => ({ ...passing(request), cleared: [{ number: 1, reason: "Fine." }] }));
    const files = { ...strictSpec(RULES, { model: { confirm: "large" } }), "src/a.ts": "eval(x);\n" };
    const { run } = await setUp((request) => (request.model === "large" ? clearing : capable)(request), files);
    expect(await run()).toMatchObject({ code: 2, result: { rationale: expect.stringContaining("large cleared") } });
  });

  it("must repeat the codes", async () => {
    const noCodes: Script = (request) => ({ ...Object(capable(request)), start_code: undefined, end_code: undefined });
    expect(await (await setUp(noCodes)).run()).toMatchObject({
      code: 2,
      result: { rationale: expect.stringContaining("start_code") },
    });
  });

  it("can pass a large scope in which no part had anything to quote", async () => {
    const { run } = await setUp(capable, { ...strictSpec(), "src/a.ts": functions("a", 200) });
    const { code, sent } = await run({ budget: 10_000 });
    expect({ code, last: sent.map(stageOf).at(-1) }).toEqual({ code: 0, last: "decide" });
  });
});

it("marks a pass with no evidence, which under strict is undecided", async () => {
  const { run } = await setUp((request) => (isBuiltIn(request) ? capable(request) : answer(request)), specFile(RULES));
  expect([await run(), await run({ strict: true })]).toMatchObject([
    { code: 0, result: { warnings: [expect.stringContaining("no verified evidence")] } },
    { code: 2, result: { rationale: expect.stringContaining("a pass must quote") } },
  ]);
});

it("stays on when the change under review removes it", async () => {
  const { repo, run } = await setUp(alwaysPass);
  repo.git("switch", "--quiet", "--create", "topic");
  repo.commit({ ...specFile(RULES), "src/a.ts": "eval(x);\n" });
  expect((await run({ changed: "main", rulesFrom: "main", strict: false })).code).toBe(2);
});

it("is recorded in the report, and a strict audit takes no other", async () => {
  const { root } = Repo.create({
    ...specFile([{ id: "A", scope: ["src"], check: { no_cycles: true } }]),
    "src/a.ts": "",
  });
  const spec = { ...(await loadSpec(`${root}/invariants/invariants.toml`)), strict: true };
  const reports = [await check({ cwd: root }), await check({ cwd: root, strict: true })];
  expect(reports.map((report) => treeVerdictOf(report, report.tree, spec).status)).toEqual(["fail", "pass"]);
});

it("is a change of the rules for --changed, when a spec turns it on", async () => {
  const { repo, run } = await setUp(alwaysPass, specFile(RULES));
  repo.git("switch", "--quiet", "--create", "topic");
  repo.commit(strictSpec());
  expect((await run({ changed: "main" })).result?.grade).toBe("error");
});
