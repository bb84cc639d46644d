import { describe, expect, it } from "vitest";
import { check, exitCodeOf } from "../../../src/index.js";
import { answer, cite, failing, forbidding, linesShown } from "../../support/answers.js";
import { invariants } from "../../support/cli.js";
import { modelFor } from "../../support/model.js";
import { Repo } from "../../support/repo.js";
import { specFile } from "../../support/spec.js";

const SIN = 'import "express";\n';
const BASELINE = "invariants/baseline.json";

async function adopted() {
  const repo = Repo.create({
    ...specFile([
      { id: "EXACT", scope: ["src"], check: { forbid_packages: ["express"] } },
      { id: "JUDGED", scope: ["src"] },
    ]),
    "src/a.ts": `before();\n${SIN}after();\n`,
    "src/b.ts": "eval(x);\n",
  });
  const { env } = await modelFor(forbidding("eval("));
  const record = (...args: string[]) => invariants(["baseline", ...args], { cwd: repo.root, env });
  expect(await record()).toMatchObject({
    code: 0,
    stdout: `${BASELINE}: 2 findings (2 added, 0 fixed and removed).\n`,
  });
  return { repo, record, run: (given = env) => check({ cwd: repo.root, env: given, cache: false }) };
}

describe("a baseline", () => {
  it("excuses exact and judged findings, counted, after their lines shift", async () => {
    const { repo, run } = await adopted();
    repo.write({ "src/a.ts": `\n\n  ${SIN}`, "src/b.ts": "more();\r\neval(x);\r\n" });
    expect((await run()).summary).toBe("2 invariants: 2 passed; 2 findings suppressed.");
  });

  it("fails on a second copy, and points at the new one", async () => {
    const { repo, run } = await adopted();
    repo.write({ "src/a.ts": `first();\n${SIN}\nbefore();\n${SIN}after();\n` });
    expect((await run()).results[0]).toMatchObject({
      grade: "fail",
      findings: [{ line: 2 }],
      suppressed: [{ line: 5, by: "baseline" }],
    });
  });

  it("reports fixed entries, and prunes them without taking in new findings", async () => {
    const { repo, run, record } = await adopted();
    repo.write({ "src/a.ts": "", "src/c.ts": SIN });
    expect((await run()).results[0]?.warnings).toEqual([expect.stringContaining("1 baseline entry, in src/a.ts")]);
    await record("--prune");
    expect(JSON.parse(repo.read(BASELINE)).findings).toMatchObject([{ id: "JUDGED" }]);
  });

  it("keeps the entries of an invariant that could not be decided", async () => {
    const { repo } = await adopted();
    const before = repo.read(BASELINE);
    expect((await invariants(["baseline"], { cwd: repo.root })).code).toBe(2);
    expect(repo.read(BASELINE)).toBe(before);
  });

  it("cannot turn an answer with an unverified finding into a pass", async () => {
    const { run } = await adopted();
    const { env } = await modelFor((request) => {
      const known = linesShown(request)
        .filter(({ text }) => text.includes("eval("))
        .map(cite);
      return answer(request, () => failing([...known, { path: "src/a.ts", line: 1, quote: "misquoted", note: "new" }]));
    });
    expect(exitCodeOf(await run(env))).toBe(2);
  });

  it.each([
    ['{"version": 1, "findings": [\n<<<<<<< HEAD\n', `${BASELINE}:2: this is not JSON (it has a merge conflict)`],
    ['{"version": 2, "findings": []}', "only baselines of version 1"],
    ['{"version": 1, "findings": [{"id": "A"}]}', "/findings/0 must have required property 'path'"],
  ])("is refused when it reads %j", async (text, message) => {
    const repo = Repo.create({ ...specFile([{ id: "A" }]), [BASELINE]: text });
    await expect(check({ cwd: repo.root })).rejects.toThrow(message);
  });
});
