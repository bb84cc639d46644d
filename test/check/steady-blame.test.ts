import { expect, it } from "vitest";
import { type CheckOptions, check, exitCodeOf } from "../../src/index.js";
import { reply, type Script } from "../stand-ins/model/server.js";
import { answer, citing, failing, stageOf } from "../support/answers.js";
import { modelFor } from "../support/model.js";
import { type Files, Repo } from "../support/repo.js";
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
