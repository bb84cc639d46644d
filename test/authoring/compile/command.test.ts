import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { invariants } from "../../support/cli.js";
import { compiling, proposal, SPEC, shop } from "./support.js";

test("shows a proposal, writes it on request, and the rule then needs no model", async () => {
  const repo = shop({ "src/domain/old.ts": 'import "../web/cart.js";\n' });
  const { env } = await compiling(repo, () => proposal({ reason: "It is about\u001b[2J imports." }));
  expect(await invariants(["compile"], { cwd: repo.root, env })).toMatchObject({
    code: 0,
    stdout: `✓ CORE-001 can be checked exactly
  The domain never depends on the web layer.
  It is about\\u001b[2J imports.

  Clauses
    never depends on the web layer -> forbid_imports

  Check
    [invariant.check]
    forbid_imports = ["src/web/**"]

  Examples
    ✓ violates: a case to fail
    ✓ complies: a case to pass

  On the repository
    1 violation in 1 of 2 files.
    src/domain/old.ts:1 imports src/web/cart.ts, which is forbidden

To add 1 check to the spec, run this again with --write.
`,
  });
  const written = await invariants(["compile", "core-001", "--write"], { cwd: repo.path("src"), env });
  expect(written.stdout).toContain("Added 1 check to ../invariants/invariants.toml. Fix the violations");
  const checked = await invariants(["--format", "json"], { cwd: repo.root });
  expect(JSON.parse(checked.stdout).results).toMatchObject([{ grade: "fail", decided_by: "exact" }]);
  expect(await invariants(["compile", "CORE-001"], { cwd: repo.root })).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("already has a check"),
  });
});

test("exits with 1 when a named invariant gets no check, and with 2 when there is no model", async () => {
  const repo = shop();
  expect(await invariants(["compile"], { cwd: repo.root })).toMatchObject({ code: 2 });
  const { env } = await compiling(repo, () => proposal({ coverage: "none" }));
  const run = await invariants(["compile", "CORE-001", "--format", "json"], { cwd: repo.root, env });
  expect(run.code).toBe(1);
  expect(JSON.parse(run.stdout)).toMatchObject({ results: [{ status: "judgement" }], written: null });
});

test("takes its answers from files", async () => {
  const repo = shop();
  const args = ["compile", "--answers", ".review", "--write"];
  expect(await invariants(args, { cwd: repo.root })).toMatchObject({ code: 2 });
  const prompt = readdirSync(repo.path(".review")).find((name) => name.endsWith(".prompt.txt")) ?? "";
  repo.write({ [`.review/${prompt.replace("prompt.txt", "answer.json")}`]: JSON.stringify(proposal()) });
  expect(await invariants(args, { cwd: repo.root })).toMatchObject({ code: 0 });
  expect(repo.read(SPEC)).toContain("[invariant.check]");
});
