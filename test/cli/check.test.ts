import { readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import type { Report } from "../../src/index.js";
import { answer, forbidding } from "../support/answers.js";
import { invariants } from "../support/cli.js";
import { functions } from "../support/code.js";
import { modelFor } from "../support/model.js";
import { type Files, Repo, scratchFolder, writeFiles } from "../support/repo.js";
import { specFile } from "../support/spec.js";

const JUDGED = { id: "JUDGED", scope: ["src"] };
const EXACT = { id: "EXACT", scope: ["src"], check: { forbid_packages: ["express"] } };
const shop = (list: Record<string, unknown>[], files: Files = {}) =>
  Repo.create({ ...specFile(list), "src/a.ts": "ok();\n", ...files });

async function json(args: string[], cwd: string, env?: NodeJS.ProcessEnv) {
  const run = await invariants([...args, "--format", "json"], { cwd, env });
  const report: Report = JSON.parse(run.stdout);
  return { ...run, report, grades: report.results.map(({ grade }) => grade) };
}

describe("invariants check", () => {
  it("reports in spec order, in the documented shape, with the flags of older scripts", async () => {
    const repo = shop([JUDGED, { id: "P", kind: "allowed" }, EXACT], { "src/b.ts": "\neval(x);\n" });
    const { env, server } = await modelFor(forbidding("eval("));
    const out = join(scratchFolder(), "report.json");
    const args = ["--spec", "../invariants/invariants.toml", "--model", "named", "--json-out", out, "--verbose"];
    const run = await invariants(args, { cwd: repo.path("src"), env });
    expect({ code: run.code, model: server.requests[0]?.model }).toEqual({ code: 1, model: "named" });
    expect(run.stdout).toContain("src/b.ts:2");
    expect(JSON.parse(readFileSync(out, "utf8"))).toMatchObject({
      version: 1,
      name: "shop",
      tree: repo.git("rev-parse", "HEAD^{tree}"),
      spec_digest: expect.stringMatching(/^[0-9a-f]{64}$/),
      summary: "3 invariants: 2 passed, 1 failed.",
      results: [
        {
          id: "JUDGED",
          grade: "fail",
          decided_by: "model",
          cached: false,
          evidence: ["src/b.ts: seen here"],
          findings: [{ path: "src/b.ts", line: 2, quote: "eval(x);" }],
        },
        { id: "P", grade: "pass", decided_by: "permission" },
        { id: "EXACT", grade: "pass", decided_by: "exact" },
      ],
      usage: { requests: 1 },
    });
  });

  it.each<[string, Record<string, unknown>[], string[], number, string[]]>([
    ["no model", [JUDGED, EXACT], [], 2, ["error", "pass"]],
    ["--exact-only", [JUDGED, EXACT], ["--exact-only"], 0, ["skipped", "pass"]],
    ["--only", [JUDGED, EXACT], ["--only", "exact"], 0, ["skipped", "pass"]],
    ["an undecided warning", [{ ...JUDGED, severity: "warning" }], [], 0, ["error"]],
    ["a scope that matches nothing", [{ ...EXACT, scope: ["lib"] }], [], 2, ["error"]],
    [
      "a violation beside an undecided one",
      [JUDGED, { ...EXACT, check: { forbid_patterns: ["ok()"] } }],
      [],
      1,
      ["error", "fail"],
    ],
  ])("exits as documented with %s", async (_, list, args, code, grades) => {
    expect(await json(args, shop(list).root)).toMatchObject({ code, grades });
  });

  it("warns of one empty glob among several", async () => {
    const { report } = await json([], shop([{ ...EXACT, scope: ["src", "lib/**"] }]).root);
    expect(report.results[0]).toMatchObject({ grade: "pass", warnings: ["The glob lib/** matches no file."] });
  });

  it("keeps a key on a quoted line out of the report", async () => {
    const repo = shop([EXACT], { "src/b.ts": 'require("express")("s3cret-value");' });
    const run = await json([], repo.root, { GITEA_TOKEN: "s3cret-value" });
    expect(run.report.results[0]?.findings[0]?.quote).toBe('require("express")("[redacted]");');
  });

  it("warns of excuses that belong to no result", async () => {
    const repo = shop([EXACT, { ...EXACT, id: "LIB", scope: ["lib"] }], {
      "lib/a.ts": "a(); // invariants-ignore EXACT: why",
      "invariants/baseline.json": JSON.stringify({ version: 1, findings: [{ id: "GONE", path: "a", text: "a" }] }),
    });
    const { report } = await json([], repo.root);
    expect(report.results.map(({ warnings }) => warnings)).toEqual([
      [expect.stringContaining("entries for GONE")],
      [expect.stringContaining("not in the scope of EXACT")],
    ]);
  });

  it("does not show a model its own last report", async () => {
    const repo = shop([{ id: "ALL" }], { "src/b.ts": "eval(x);" });
    const { env } = await modelFor(forbidding("eval("));
    expect((await json(["--json-out", "last.json"], repo.root, env)).code).toBe(1);
    expect((await json(["--json-out", "last.json"], repo.write({ "src/b.ts": "" }).root, env)).code).toBe(0);
  });

  it("is undecided about source that is a link to another kind of file", async () => {
    const repo = shop([EXACT], { "notes.txt": "import express" });
    symlinkSync("../notes.txt", repo.path("src/b.py"));
    expect(await json([], repo.root)).toMatchObject({ code: 2, stdout: expect.stringContaining("src/b.py is a link") });
  });

  it("honours a permission for a file that a chain of imports only passes through", async () => {
    const rule = { ...EXACT, check: { ...EXACT.check, transitive: true } };
    const permission = { id: "P", kind: "allowed", scope: ["lib"], check: { allow_imports: ["express"] } };
    const files = { "src/b.ts": 'import "../lib/http";', "lib/http.ts": 'import "express";' };
    expect((await json([], shop([rule], files).root)).code).toBe(1);
    expect((await json([], shop([rule, permission], files).root)).code).toBe(0);
  });

  it("checks the working tree, the index or a commit", async () => {
    const repo = shop([EXACT]);
    repo.write({ "src/a.ts": 'import "express";' }).git("add", ".");
    repo.write({ "src/a.ts": "mended();" });
    const runs = await Promise.all([[], ["--staged"], ["--at", "HEAD"]].map((args) => json(args, repo.root)));
    expect(runs.map(({ code, report }) => [code, report.tree !== null])).toEqual([
      [0, false],
      [1, false],
      [0, true],
    ]);
  });

  it("works outside git, from a subfolder", async () => {
    const root = scratchFolder();
    writeFiles(root, { ...specFile([EXACT]), "src/a.ts": 'import "express";' });
    expect(await json([], join(root, "src"))).toMatchObject({ code: 1, report: { tree: null } });
  });

  it.each([
    [["chek"], 'There is no command "chek". Did you mean "check"?'],
    [["check", "EXACT"], "pass --only EXACT"],
    [["src"], "invariants for src"],
    [["--only", "EXCT"], 'The spec has no invariant "EXCT". Did you mean "EXACT"?'],
    [["--at", "--output=x"], "no such commit"],
    [["--spec", "none.toml"], "There is no spec at none.toml"],
    [["--shard", "3/2"], "counting from 1"],
    [["--backend", "gpt"], 'There is no backend "gpt"'],
  ])("refuses %j with exit 2 and no stack", async (args, message) => {
    const run = await invariants(args, { cwd: shop([EXACT]).root });
    expect(run).toEqual({ code: 2, stdout: "", stderr: expect.stringContaining(message) });
    expect(run.stderr).not.toContain("    at ");
  });
});

it("--dry-run lists the requests that a run then makes, and sends none", async () => {
  const repo = shop([JUDGED]);
  const { env, server } = await modelFor(answer);
  const plan = async () =>
    JSON.parse((await invariants(["--dry-run", "--format", "json"], { cwd: repo.root, env })).stdout);
  const before = await plan();
  expect({ planned: before.requests, sent: server.requests }).toEqual({
    planned: [expect.objectContaining({ stage: "whole", ids: ["JUDGED"] })],
    sent: [],
  });
  const { report } = await json([], repo.root, env);
  expect(before.estimated_tokens / report.usage.input_tokens).toBeCloseTo(1.2, 0);
  expect(await plan()).toMatchObject({ requests: [], cached: ["JUDGED"] });
});

describe("an answer folder", () => {
  function answerPending(folder: string): number {
    const names = readFileSync(join(folder, "pending.md"), "utf8").match(/\w+(?=\.prompt\.txt)/g) ?? [];
    for (const name of names) {
      const request = JSON.parse(readFileSync(join(folder, `${name}.request.json`), "utf8"));
      writeFileSync(
        join(folder, `${name}.answer.json`),
        `\uFEFF${JSON.stringify(forbidding("eval(")(request))}`,
        "utf16le",
      );
    }
    return names.length;
  }

  it("goes round by round to a verdict, inside the repository that it checks", async () => {
    const repo = shop([{ id: "ALL" }], { "src/big.ts": `${functions("f", 200)}eval(x);\n` });
    const flags = ["--budget", "10000"];
    expect((await invariants(["prompt", "--out", "review", ...flags], { cwd: repo.root })).code).toBe(0);
    const grade = () => json(["--answers", "review", ...flags], repo.root);
    expect(await grade()).toMatchObject({ code: 2 });
    expect(answerPending(repo.path("review"))).toBeGreaterThan(1);
    expect(await grade()).toMatchObject({ code: 2, stderr: expect.stringContaining("1 request to answer") });
    expect(answerPending(repo.path("review"))).toBe(1);
    expect(await grade()).toMatchObject({ code: 1, report: { results: [{ findings: [{ line: 1001 }] }] } });
    expect(repo.git("status", "--short")).toBe("");
  });

  it("says what is wrong with an answer that it asks to have repaired", async () => {
    const [repo, folder] = [shop([JUDGED]), scratchFolder()];
    const { stdout } = await invariants(["prompt", "--out", folder], { cwd: repo.root });
    writeFileSync(stdout.trim().replace("prompt.txt", "answer.json"), "Looks fine.");
    const { code, report } = await json(["--answers", folder], repo.root);
    expect({ code, rationale: report.results[0]?.rationale }).toEqual({
      code: 2,
      rationale: expect.stringContaining("the answer is not JSON"),
    });
  });

  it("does not take an answer about older code", async () => {
    const [repo, folder] = [shop([JUDGED]), scratchFolder()];
    await invariants(["prompt", "--out", folder], { cwd: repo.root });
    answerPending(folder);
    expect((await json(["--answers", folder], repo.root)).code).toBe(0);
    expect((await json(["--answers", folder], repo.write({ "src/a.ts": "eval(x);" }).root)).code).toBe(2);
    expect(readdirSync(folder).filter((name) => name.endsWith(".request.json"))).toHaveLength(2);
  });
});

describe("shards", () => {
  it("merge into the report of one run, and only when all of one run are there", async () => {
    const list = ["express", "koa", "hono", "next"].map((name) => ({
      ...EXACT,
      id: name,
      check: { forbid_packages: [name] },
    }));
    const repo = shop(list, { "src/b.ts": 'import "hono";' });
    const cwd = scratchFolder();
    const shard = (index: number, name = `${index}.json`) =>
      json(["--shard", `${index}/3`, "--json-out", join(cwd, name)], repo.root);
    const shards = await Promise.all([1, 2, 3].map((index) => shard(index)));
    expect(shards.map(({ grades }) => grades.filter((grade) => grade !== "skipped").length)).toEqual([2, 1, 1]);
    const merged = await json(["merge-reports", "3.json", "1.json", "2.json"], cwd);
    expect({ code: merged.code, report: merged.report }).toEqual({
      code: 1,
      report: (await json([], repo.root)).report,
    });

    repo.write({ "src/b.ts": "" });
    await shard(3, "later.json");
    for (const [files, message] of [
      [["1.json", "2.json"], "Missing shard 3/3"],
      [["1.json", "2.json", "2.json"], "both shard 2"],
      [["1.json", "2.json", "later.json"], "not from one run"],
    ] as const) {
      expect(await invariants(["merge-reports", ...files], { cwd })).toMatchObject({
        code: 2,
        stderr: expect.stringContaining(message),
      });
    }
  });
});
