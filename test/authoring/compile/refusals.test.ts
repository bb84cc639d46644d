import { expect, test } from "vitest";
import type { ProposedCheck } from "../../../src/authoring/compile/proposal.js";
import { reply } from "../../stand-ins/model/index.js";
import type { Files } from "../../support/repo.js";
import { COMPLYING, compiling, example, proposal, RULE, SPEC, shop, VIOLATING } from "./support.js";

const IMPORTS = { clause: "no web", decided_by: "forbid_imports" } as const;
const PERMISSION = `${RULE}
[[invariant]]
id = "OK-1"
kind = "allowed"
statement = "The legacy bridge may use the cart."
scope = ["src/domain/bridge.ts"]
`;
const BRIDGE = { "src/domain/bridge.ts": "export {};\n" };

async function attempt(answer: unknown, files: Files = {}) {
  const repo = shop(files);
  const before = repo.read(SPEC);
  const { run, prompts } = await compiling(repo, () => answer);
  const [result] = await run({ write: true });
  return { ...result, prompts, isWritten: repo.read(SPEC) !== before };
}

test.each<[string, Partial<ProposedCheck>, string, Files?]>([
  ["forbids nothing", { check: { forbid_imports: [] } }, "the check forbids nothing"],
  ["is not a valid check", { check: { forbid_imports: ["../web/**"] } }, 'contains ".."'],
  ["has no violating example", { examples: [COMPLYING] }, "no violating example"],
  ["has no complying example", { examples: [VIOLATING] }, "no complying example"],
  [
    "has an example outside the scope",
    { examples: [VIOLATING, example("pass", "export {};", "src/web/x.ts")] },
    "has no file in the scope",
  ],
  [
    "has an example outside the repository",
    { examples: [VIOLATING, example("pass", "export {};", "src/domain/../../../x.ts")] },
    "is not a file path",
  ],
  [
    "passes its own violating example",
    { examples: [VIOLATING, COMPLYING, example("fail", 'import "express";')] },
    "but the check passes it",
  ],
  [
    "fails its own complying example",
    { examples: [VIOLATING, { ...VIOLATING, expect: "pass" }] },
    "but the check fails it",
  ],
  ["has an example that does not parse", { examples: [VIOLATING, example("pass", "import {")] }, "cannot be decided"],
  ["sets a key that no clause asks for", { check: { no_cycles: true } }, "no clause asks for no_cycles"],
  [
    "leaves a clause to a key that it does not set",
    { clauses: [IMPORTS, { clause: "no cycles", decided_by: "no_cycles" }] },
    "which the check does not set",
  ],
  [
    "has a key that catches no example",
    { clauses: [IMPORTS, { clause: "no web", decided_by: "forbid_packages" }], check: { forbid_packages: ["xpress"] } },
    "no violating example is caught by forbid_packages",
  ],
  [
    "guesses at a folder",
    { check: { forbid_imports: ["src/http/**"] }, examples: [example("fail", 'import "../http/a.js";'), COMPLYING] },
    "src/http/** in forbid_imports matches no file",
  ],
  [
    "gets the author's example wrong",
    {},
    '"example 1 of the spec" violates the rule, but the check passes it',
    { [SPEC]: `${RULE}[[invariant.example]]\nexpect = "fail"\nfiles = { "src/domain/a.ts" = 'import "express";' }\n` },
  ],
  [
    "lets types through, and does not show it",
    { check: { ignore_type_imports: true } },
    "no example needs ignore_type",
  ],
  [
    "has a pattern that catches no example",
    {
      clauses: [{ clause: "no environment", decided_by: "forbid_patterns" }],
      check: { forbid_imports: null, forbid_patterns: ["process.env.$NAME", "process.env($NAME)"] },
      examples: [example("fail", "const port = process.env.PORT;"), COMPLYING],
    },
    "caught by the pattern process.env($NAME)",
  ],
  ["cannot decide the repository", {}, "cannot decide the repository", { "src/domain/broken.ts": "import {" }],
  ["passes over a permission", {}, "what becomes of the permission OK-1", { [SPEC]: PERMISSION, ...BRIDGE }],
  [
    "claims to honour a permission, and does not show it",
    { permissions: [{ id: "OK-1", effect: "honoured" }] },
    "no complying example shows that the permission OK-1",
    { [SPEC]: PERMISSION, ...BRIDGE },
  ],
])("refuses a proposal that %s, after one request to fix it", async (_, changes, problem, files) => {
  const result = await attempt(proposal(changes), files);
  expect(result).toMatchObject({ status: "refused", isWritten: false });
  expect(result.problems?.join("\n")).toContain(problem);
  expect(result.prompts.map((prompt) => prompt.includes("# Repair"))).toEqual([false, true]);
});

test.each<[string, Partial<ProposedCheck>, Files?]>([
  ["covers a part", { coverage: "part" }],
  ["claims the whole, but leaves a clause", { clauses: [IMPORTS, { clause: "is tidy", decided_by: "judgement" }] }],
  [
    "would override an English permission",
    { permissions: [{ id: "OK-1", effect: "not_honoured" }] },
    { [SPEC]: PERMISSION, ...BRIDGE },
  ],
])("leaves the rule to a model, and does not press it, when the check %s", async (_, changes, files) => {
  const result = await attempt(proposal(changes), files);
  expect(result).toMatchObject({ status: "judgement", isWritten: false, prompts: { length: 1 } });
});

test("accepts a check when a permission's allow_imports is shown to work", async () => {
  const bridged = example("pass", 'import "../web/cart.js";', "src/domain/bridge.ts");
  const answer = proposal({ permissions: [{ id: "OK-1", effect: "honoured" }], examples: [VIOLATING, bridged] });
  const spec = `${PERMISSION}[invariant.check]\nallow_imports = ["src/web/cart.ts"]\n`;
  expect(await attempt(answer, { [SPEC]: spec, ...BRIDGE })).toMatchObject({ status: "compiled", isWritten: true });
});

test("resolves an example's imports through the repository's own manifest", async () => {
  const go = (path: string) => `package domain\nimport _ "x.test/shop/${path}"\n`;
  const examples = [
    example("fail", go("src/web"), "src/domain/a.go"),
    example("pass", go("src/db"), "src/domain/a.go"),
  ];
  const files = { "go.mod": "module x.test/shop\n", "src/web/a.go": "package web\n", "src/db/a.go": "package db\n" };
  expect(await attempt(proposal({ examples }), files)).toMatchObject({ status: "compiled", problems: [] });
});

test("asks nothing when the scope holds code that a check cannot read", async () => {
  const result = await attempt(proposal(), { "src/domain/Tax.java": "class Tax {}" });
  expect(result).toMatchObject({ status: "unfit", prompts: [], reason: expect.stringContaining("Tax.java") });
});

test("writes nothing for an answer that is not JSON, or for a failed request", async () => {
  expect(await attempt("Sure!")).toMatchObject({ status: "refused", isWritten: false });
  expect(await attempt(reply.httpError(401))).toMatchObject({ status: "error", isWritten: false });
});

test("sends no secret file, no private key and no excluded file", async () => {
  const body = "A".repeat(64);
  const { prompts } = await attempt(proposal(), {
    [SPEC]: RULE.replace("\n", '\nexclude = ["**/hidden/**"]\n'),
    "src/domain/.env": "PASSWORD=hunter2",
    "src/domain/hidden/plan.ts": "export const merger = 1;",
    "src/domain/key.ts": `const key = \`-----BEGIN PRIVATE KEY-----\n${body}\n-----END PRIVATE KEY-----\`;`,
  });
  expect(prompts[0]).toContain("export const price");
  expect(prompts[0]).not.toMatch(new RegExp(`hunter2|merger|plan\\.ts|${body}`));
});
