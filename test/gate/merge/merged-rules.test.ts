import { expect, test, vi } from "vitest";
import { openClone } from "../../../src/gate/merge/clone.js";
import { mergePull } from "../../../src/gate/merge/merge.js";
import { nextStepsFor } from "../../../src/gate/merge/next-steps.js";
import { presentCommits } from "../../../src/util/git/objects.js";
import { FORGE_KINDS } from "../../stand-ins/forge/server.js";
import type { Files } from "../../support/repo.js";
import { specFile } from "../../support/spec.js";
import { A_TO_B, B_TO_A, CODE, LAYERS, NO_CYCLES, VIOLATION } from "../review/reviewed-repo.js";
import { eventually } from "../watch/support.js";
import { policyFile, withPull, writesTo } from "./support.js";

const RULES = { ...CODE, ...NO_CYCLES, ...policyFile('maintainers = ["lead"]') };
const OPTIONS = { retryDelayMs: 1, judge: { cache: false } };

test.each(FORGE_KINDS)("%s: of two changes that make a cycle together, the second has to be fixed", async (kind) => {
  const { repo, pull, clone } = await withPull(kind, RULES, A_TO_B);
  repo.approve(pull);
  repo.land(B_TO_A);
  const { outcome, readiness } = await mergePull(clone, 1, OPTIONS);
  expect({ outcome, rules: readiness.conditions[3], next: nextStepsFor(readiness) }).toEqual({
    outcome: "not ready",
    rules: { name: "rules", state: "failed", reason: expect.stringContaining("CYCLE-001 at src/") },
    next: [expect.stringContaining("Merge main into the branch")],
  });

  const fixed = { ...B_TO_A, "src/a.ts": "export const a = 2;\n" };
  repo.moveHead(pull, repo.bare.commit([pull.head, repo.tip()], fixed));
  repo.approve(pull);
  expect(await mergePull(clone, 1, OPTIONS)).toMatchObject({ outcome: "merged" });
});

const NO_RULE = specFile([{ ...LAYERS, id: "OTHER-001", check: { no_cycles: true } }]);
const BOTH_RULES = specFile([{ ...LAYERS, id: "OTHER-001", check: { no_cycles: true } }, LAYERS]);

test.each<[string, Files, Files, Files, string]>([
  ["an unrelated change has landed", {}, A_TO_B, { "README.md": "Hello" }, "would merge"],
  ["a rule that it breaks has landed", NO_RULE, VIOLATION, BOTH_RULES, "not ready"],
  ["code that breaks its new rule has landed", NO_RULE, BOTH_RULES, VIOLATION, "not ready"],
  ["its own finding was accepted", specFile([LAYERS]), VIOLATION, { "README.md": "Hello" }, "would merge"],
  ["a finding on the base was accepted", specFile([LAYERS]), { "src/domain/b.ts": "" }, VIOLATION, "would merge"],
  ["it conflicts", {}, A_TO_B, { "src/a.ts": "export {};\n" }, "not ready"],
])("after a maintainer's approval, %s", async (_, files, change, landed, expected) => {
  const { repo, pull, clone } = await withPull("gitea", { ...RULES, ...files }, change);
  repo.approve(pull, "lead");
  repo.land(landed, "merge", "lead");
  const { outcome, readiness } = await mergePull(clone, 1, { ...OPTIONS, dryRun: true });
  expect({ outcome, rules: readiness.conditions[3]?.state }).toEqual({
    outcome: expected,
    rules: expected === "not ready" ? "failed" : "met",
  });
});

test("a base that moves during the check is checked too", async () => {
  const { server, repo, pull, clone } = await withPull("gitea", RULES, A_TO_B);
  repo.approve(pull);
  const { checks } = clone.forge.ci;
  // CI is read while the approval is judged, and here it ends only after the base has been fetched.
  const tip = repo.pushDirectly({ "README.md": "Hello" });
  vi.spyOn(clone.forge.ci, "checks").mockImplementationOnce(async (...args) => {
    await eventually(async () => expect([...(await presentCommits(clone.root, [tip]))]).toEqual([tip]));
    repo.land(B_TO_A);
    return checks(...args);
  });
  expect({ outcome: (await mergePull(clone, 1, OPTIONS)).outcome, writes: writesTo(server) }).toEqual({
    outcome: "not ready",
    writes: [],
  });
});

test("a change that lands together with the request is found out", async () => {
  const { server, repo, pull, clone } = await withPull("github", RULES, A_TO_B);
  repo.approve(pull);
  server.intercept = ({ path }) => void (path.endsWith("/merge") && repo.land(B_TO_A));
  expect(await mergePull(clone, 1, OPTIONS)).toMatchObject({
    outcome: "merged",
    problem: expect.stringMatching(/main moved.*CYCLE-001.*fix or revert/),
  });
});

test("a shallow clone is deepened to find where the branch began", async () => {
  const { repo, local, env, pull } = await withPull("gitea", { ...RULES, ...policyFile() }, A_TO_B);
  repo.approve(pull);
  repo.pushDirectly(B_TO_A);
  local.git("fetch", "--quiet", "--depth=1", "origin", "main");
  const clone = await openClone({ cwd: local.root, env }, "a test");
  expect((await mergePull(clone, 1, OPTIONS)).readiness.conditions[3]?.state).toBe("failed");
});
