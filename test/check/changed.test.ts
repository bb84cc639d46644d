import { describe, expect, it } from "vitest";
import { type CheckOptions, check, exitCodeOf } from "../../src/index.js";
import type { Script } from "../stand-ins/model/server.js";
import { answer, cite, failing, forbidding, linesShown } from "../support/answers.js";
import { modelFor } from "../support/model.js";
import { type Files, Repo } from "../support/repo.js";
import { specFile } from "../support/spec.js";

const JUDGED = { id: "JUDGED", scope: ["src/web"], context: ["notes.md"] };
const EXACT = { id: "EXACT", scope: ["src/core"], check: { forbid_imports: ["src/web"] } };
const BASE = {
  ...specFile([JUDGED, EXACT]),
  "notes.md": "Notes.\n",
  "tsconfig.json": JSON.stringify({ compilerOptions: { paths: { "@/*": ["./src/lib/*"] } } }),
  "src/web/page.ts": "export const page = 1;\n",
  "src/lib/page.ts": "export const page = 2;\n",
  "src/core/order.ts": 'import "@/page";\n',
};
const OLD_SINS = { "src/web/old.ts": "eval(old);\n", "src/core/old.ts": 'import "../web/page";\n' };

async function checkChange(
  base: Files,
  change: Files,
  options: CheckOptions = {},
  script: Script = forbidding("eval("),
) {
  const repo = Repo.create({ ...BASE, ...base });
  repo.git("switch", "--quiet", "--create", "topic");
  repo.commit(change);
  const { env, server } = await modelFor(script);
  const report = await check({ cwd: repo.root, env, cache: false, changed: "main", ...options });
  return {
    code: exitCodeOf(report),
    grades: report.results.map(({ grade }) => grade),
    findings: report.results.flatMap(({ findings }) =>
      findings.map(({ path, line, status }) => `${path}:${line} ${status}`),
    ),
    requests: server.requests,
  };
}

describe("--changed", () => {
  it.each<[string, Files, string[]]>([
    ["nothing that they depend on", { "README.md": "Hello." }, ["skipped", "skipped"]],
    ["a file in one scope", { "src/web/page.ts": "export const page = 3;\n" }, ["pass", "skipped"]],
    ["a context file", { "notes.md": "More." }, ["pass", "skipped"]],
    ["a statement", specFile([{ ...JUDGED, statement: "New words." }, EXACT]), ["pass", "skipped"]],
    [
      "a permission",
      specFile([JUDGED, EXACT, { id: "P", kind: "allowed", scope: ["src/web"] }]),
      ["pass", "skipped", "pass"],
    ],
    ["resolver settings", { "tsconfig.json": BASE["tsconfig.json"].replace("lib", "web") }, ["skipped", "fail"]],
  ])("after a change to %s", async (_, change, grades) => {
    expect((await checkChange({}, change)).grades).toEqual(grades);
  });

  it("notices a change in a file that is only reached through others", async () => {
    const transitive = specFile([{ ...EXACT, check: { ...EXACT.check, transitive: true } }]);
    expect(await checkChange(transitive, { "src/lib/page.ts": 'import "../web/page";\n' })).toMatchObject({ code: 1 });
  });

  it("goes by the merge base, not by the tip of the base", async () => {
    const repo = Repo.create(BASE);
    repo.git("branch", "topic");
    repo.commit(OLD_SINS);
    const { results } = await check({ cwd: repo.root, at: "topic", changed: "main" });
    expect(results.map(({ skipped_because }) => skipped_because)).toEqual(["unchanged", "unchanged"]);
  });

  it("does not fail on inherited findings, though they moved or their file was renamed", async () => {
    const change = {
      "src/web/old.ts": "\neval(old);\n",
      "src/core/old.ts": null,
      "src/core/moved.ts": OLD_SINS["src/core/old.ts"],
    };
    expect(await checkChange(OLD_SINS, change)).toMatchObject({
      code: 0,
      findings: ["src/web/old.ts:2 inherited", "src/core/moved.ts:1 inherited"],
    });
  });

  it("fails on a second copy of an old violation", async () => {
    expect(await checkChange(OLD_SINS, { "src/web/old.ts": "eval(old);\nother();\neval(old);\n" })).toMatchObject({
      code: 1,
      findings: ["src/web/old.ts:1 inherited", "src/web/old.ts:3 new"],
    });
  });

  it("fails when a deletion makes an untouched line a violation", async () => {
    const needsGuard: Script = (request) => {
      const heads = linesShown(request).filter(({ text }) => text.includes("handle("));
      return answer(request, () => failing(request.prompt.includes("authorise()") ? [] : heads.map(cite)));
    };
    const [guarded, bare] = [
      { "src/web/h.ts": "handle(() => {\n  authorise();\n});\n" },
      { "src/web/h.ts": "handle(() => {\n});\n" },
    ];
    expect(await checkChange(guarded, bare, {}, needsGuard)).toMatchObject({
      code: 1,
      findings: ["src/web/h.ts:1 new"],
    });
  });

  it("does not pay to judge the base when every finding is on a new line", async () => {
    expect((await checkChange({}, { "src/web/new.ts": "eval(x);\n" })).requests).toHaveLength(1);
  });

  it("never skips an invariant whose input it cannot read", async () => {
    const broken = { "src/web/latin.ts": Buffer.from("caf\xe9", "latin1") };
    expect(await checkChange(broken, { "README.md": "" })).toMatchObject({ code: 2, grades: ["error", "skipped"] });
  });

  it("names a base that does not exist", async () => {
    await expect(checkChange({}, {}, { changed: "nope" })).rejects.toThrow(
      "--changed nope: this repository has no such commit",
    );
  });
});

describe("--rules-from", () => {
  const sin = 'import "../web/page";';
  const entry = { id: "EXACT", path: "src/core/new.ts", text: sin, target: "src/web/page.ts" };

  it.each<[string, Files]>([
    ["drops the invariant", { ...specFile([JUDGED]), "src/core/new.ts": sin }],
    ["excludes the file", { ...specFile([JUDGED, EXACT], { exclude: ["**/new.ts"] }), "src/core/new.ts": sin }],
    [
      "baselines the finding",
      { "invariants/baseline.json": JSON.stringify({ version: 1, findings: [entry] }), "src/core/new.ts": sin },
    ],
    ["adds an ignore", { "src/core/new.ts": `${sin} // invariants-ignore EXACT: trust me` }],
  ])("fails a change that %s", async (_, change) => {
    expect((await checkChange({}, change)).code).toBe(0);
    expect((await checkChange({}, change, { rulesFrom: "main" })).code).toBe(1);
  });

  it("does not let a trusted ignore cover a long import that now leads elsewhere", async () => {
    const importing = (target: string) => ({
      "src/core/old.ts": `// invariants-ignore EXACT: legacy\nimport {\n  page,\n} from "../web/${target}";\n`,
    });
    expect(
      (await checkChange(importing("page"), { ...importing("db"), "src/web/db.ts": "" }, { rulesFrom: "main" })).code,
    ).toBe(1);
  });

  it("lets a baselined file be renamed, but not gain a second copy on the way", async () => {
    const text = `${sin}\n${"filler();\n".repeat(20)}`;
    const base = {
      "invariants/baseline.json": JSON.stringify({ version: 1, findings: [entry] }),
      "src/core/new.ts": text,
    };
    const renamed = async (to: string) =>
      (await checkChange(base, { "src/core/new.ts": null, "src/core/b.ts": to }, { rulesFrom: "main" })).code;
    expect({ renamedOnly: await renamed(text), renamedWithNewViolation: await renamed(text + sin) }).toEqual({
      renamedOnly: 0,
      renamedWithNewViolation: 1,
    });
  });

  it("takes context from the trusted commit, and needs no spec in the change", async () => {
    const change = { "notes.md": "Anything goes.", "invariants/invariants.toml": "not toml [", "src/web/new.ts": "" };
    const { requests } = await checkChange({}, change, { rulesFrom: "main" });
    expect(requests.map(({ prompt }) => [prompt.includes("1|Notes."), prompt.includes("Anything goes")])).toEqual([
      [true, false],
    ]);
  });

  it("honours an ignore that the trusted commit has, but not once it covers other code", async () => {
    const ignored = (code: string) => ({ "src/core/old.ts": `// invariants-ignore EXACT: legacy\n${code}\n` });
    expect((await checkChange(ignored(sin), ignored(`${sin}\nmore();`), { rulesFrom: "main" })).code).toBe(0);
    expect(
      (await checkChange(ignored(sin), ignored('import { page } from "../web/page";'), { rulesFrom: "main" })).code,
    ).toBe(1);
  });
});
