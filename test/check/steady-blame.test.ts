import { expect, it } from "vitest";
import { type CheckOptions, check, exitCodeOf } from "../../src/index.js";
import { reply, type Script } from "../stand-ins/model/server.js";
import { answer, citing, failing, forbidding, stageOf } from "../support/answers.js";
import { modelFor } from "../support/model.js";
import { type Files, Repo } from "../support/repo.js";
import { AWS_KEY } from "../support/secrets.js";
import { specFile } from "../support/spec.js";

const RULE = { id: "A", scope: ["src"] };
const BASE = { ...specFile([RULE]), "src/old.ts": "arguable();\n", "src/page.ts": "guard();\n" };
const EDIT = { "src/page.ts": "edited();\n" };

const acquits: Script = (request) => answer(request, () => ({ preexisting: [{ number: 1, reason: "Unrelated." }] }));

/** The model fails the arguable line only once the scope has been edited, and `blames` answers the question why. */
async function checkChange(change: Files, blames: Script, options: CheckOptions = {}, base: Files = {}) {
  const repo = Repo.create({ ...BASE, ...base });
  repo.git("switch", "--quiet", "--create", "topic");
  repo.commit(change);
  const { env, server } = await modelFor((request) =>
    stageOf(request) === "blame"
      ? blames(request)
      : answer(request, () => failing(request.prompt.includes("edited") ? citing(request, "arguable") : [])),
  );
  const report = await check({ cwd: repo.root, env, cache: false, changed: "main", ...options });
  const asked = server.requests.filter((request) => stageOf(request) === "blame").map(({ prompt }) => prompt);
  const [{ findings = [], warnings } = {}] = report.results;
  return { code: exitCodeOf(report), statuses: findings.map(({ status }) => status), warnings, asked };
}

it("inherits a finding in untouched code that the change did not cause", async () => {
  expect(await checkChange(EDIT, acquits)).toEqual({
    code: 0,
    statuses: ["inherited"],
    asked: [expect.stringContaining("Line 1 is new, in place of:\n-guard();")],
  });
});

it("follows a renamed file", async () => {
  const change = { ...EDIT, "src/old.ts": null, "src/moved.ts": BASE["src/old.ts"] };
  expect(await checkChange(change, acquits)).toMatchObject({ code: 0, asked: [expect.stringContaining("moved from")] });
});

it.each<[string, Script]>([
  ["blames the change", (request) => answer(request, () => ({ preexisting: [], grade: "fail" }))],
  ["only says pass", answer],
  ["gives no reason", (request) => answer(request, () => ({ preexisting: [{ number: 1, reason: " " }] }))],
])("keeps it new when the model %s", async (_, blames) => {
  expect(await checkChange(EDIT, blames)).toEqual({ code: 1, statuses: ["new"], asked: [expect.any(String)] });
});

it("keeps it new, and says so, when the question gets no answer", async () => {
  expect(await checkChange(EDIT, () => reply.refusal())).toMatchObject({
    code: 1,
    warnings: [expect.stringContaining("It is not known whether this change caused")],
  });
});

it("needs a majority of the votes", async () => {
  const steps = [acquits, answer];
  expect((await checkChange(EDIT, (request) => steps.shift()?.(request), { votes: 2 })).code).toBe(1);
});

it.each<[string, Files, Files?]>([
  ["wrote the line", { ...EDIT, "src/old.ts": "", "src/page.ts": "edited();\narguable();\n" }],
  ["rewords the rule", { ...EDIT, ...specFile([{ ...RULE, statement: "Stricter words." }]) }],
  [
    "removes the line's ignore",
    { "src/old.ts": "arguable();\n" },
    { ...EDIT, "src/old.ts": "// invariants-ignore A: agreed\narguable();\n" },
  ],
])("does not ask when the change %s", async (_, change, base) => {
  expect(await checkChange(change, acquits, {}, base)).toMatchObject({ code: 1, statuses: ["new"], asked: [] });
});

const BLOCK = "open();\nbad();\nclose();\n";
const NAMED = `first();\nsecond();\nthird();\nfourth();\n${BLOCK}`;

it.each([
  ["puts a copy above an old violation", NAMED, `a();\nb();\nc();\nd();\n${BLOCK}${NAMED}`, ["inherited", "new"]],
  [
    "replaces a secret with one that is masked alike",
    `bad(\n"${AWS_KEY}");\nbad("${AWS_KEY}");\n`,
    `bad(\n"${AWS_KEY}");\nbad("${AWS_KEY.replace("AKIA", "ASIA")}");\n`,
    ["inherited", "new"],
  ],
])("blames, without asking, a change that %s", async (_, before, after, statuses) => {
  const repo = Repo.create({ ...specFile([RULE]), "src/a.ts": before }).write({ "src/a.ts": after });
  const { env } = await modelFor((request) => (stageOf(request) === "blame" ? acquits : forbidding("bad("))(request));
  const report = await check({ cwd: repo.root, env, cache: false, changed: "HEAD" });
  expect({ code: exitCodeOf(report), statuses: report.results[0]?.findings.map(({ status }) => status) }).toEqual({
    code: 1,
    statuses,
  });
});
