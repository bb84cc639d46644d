import { describe, expect, it } from "vitest";
import { type CheckOptions, check } from "../../../../src/index.js";
import { reply, type Script, type SeenRequest } from "../../../stand-ins/model/server.js";
import {
  answer,
  citing,
  failing,
  forbidding,
  isRepair,
  linesShown,
  passing,
  stageOf,
} from "../../../support/answers.js";
import { functions } from "../../../support/code.js";
import { modelFor } from "../../../support/model.js";
import { type Files, Repo } from "../../../support/repo.js";
import { specFile } from "../../../support/spec.js";

const FILES = { "src/a.ts": functions("a", 150), "src/b.ts": functions("b", 150), "src/c.ts": functions("c", 20) };
const withLine = (text: string, line: string) => `${text}${line}\n`;

async function run(files: Files, script: Script, options: CheckOptions = {}) {
  const repo = Repo.create({
    ...specFile([
      { id: "A", scope: ["src"] },
      { id: "B", scope: ["src"] },
    ]),
    ...FILES,
    ...files,
  });
  const { server, env } = await modelFor(script);
  const { results } = await check({ cwd: repo.root, env, cache: false, budget: 10_000, ...options });
  const inStage = (stage: string) => server.requests.filter((request) => stageOf(request) === stage);
  return { result: results[0], server, inStage };
}

describe("a scope over the budget", () => {
  it("has every line read once for all its invariants, then one request decides", async () => {
    const { result, inStage, server } = await run({}, answer, { concurrency: 2 });
    const seen = inStage("part").flatMap(linesShown);
    for (const [path, text] of Object.entries(FILES)) {
      const lines = seen.filter((line) => line.path === path).sort((a, b) => a.line - b.line);
      expect(lines.map((line) => `${line.text}\n`).join("")).toBe(text);
    }
    expect(inStage("decide").map(({ prompt }) => prompt)).toEqual([
      expect.stringContaining('"src/": "a.ts" "b.ts" "c.ts"'),
    ]);
    expect(server.mostAtOnce).toBeLessThanOrEqual(2);
    expect(result).toMatchObject({
      grade: "pass",
      read: { mode: "parts", parts: inStage("part").length, files: 3, bytes: Object.values(FILES).join("").length },
    });
  });

  it("fails a rule that only two parts break together", async () => {
    const definedOnce: Script = (request) => {
      const rates = citing(request, "TAX =");
      return answer(request, () =>
        stageOf(request) === "part" ? { passages: rates } : failing(rates.length > 1 ? rates : []),
      );
    };
    const twice = {
      "src/a.ts": `const TAX = 2;\n${FILES["src/a.ts"]}`,
      "src/c.ts": withLine(FILES["src/c.ts"], "const TAX = 2;"),
    };
    const { result, inStage } = await run(twice, definedOnce);
    expect(result?.findings.map(({ path, line }) => `${path}:${line}`)).toEqual(["src/a.ts:1", "src/c.ts:101"]);
    expect(inStage("decide")[0]?.prompt).toContain("2|export function a0");
  });

  it("is undecided when one part gets no answer", async () => {
    const { result, inStage } = await run({}, (request) =>
      request.prompt.includes("function b70(") ? reply.refusal() : answer(request),
    );
    expect({ grade: result?.grade, read: result?.read, decidingRequests: inStage("decide") }).toEqual({
      grade: "error",
      read: undefined,
      decidingRequests: [],
    });
  });

  it("names a line that no request can hold", async () => {
    const { result, server } = await run({ "src/min.js": `ok\n${"x".repeat(20_000)}\n` }, answer);
    expect({ grade: result?.grade, rationale: result?.rationale, requests: server.requests }).toEqual({
      grade: "error",
      rationale: expect.stringContaining("Line 2 of src/min.js"),
      requests: [],
    });
  });

  it("sifts passages that are too many for one request", async () => {
    const talkative: Script = (request) =>
      answer(request, () => ({
        ...(stageOf(request) === "decide" && passing(request)),
        passages: citing(request, stageOf(request) === "part" ? "export" : "export function a1("),
      }));
    const { result, inStage } = await run({}, talkative);
    expect({ grade: result?.grade, warnings: result?.warnings }).toEqual({
      grade: "pass",
      warnings: [expect.stringContaining("320 passages")],
    });
    expect(inStage("decide")[0]?.prompt).toContain("export function a1(");
  });

  it("is undecided, not cut short, when sifting does not help", async () => {
    const { result } = await run({}, (request) => answer(request, () => ({ passages: citing(request, "export") })));
    expect({ grade: result?.grade, rationale: result?.rationale }).toEqual({
      grade: "error",
      rationale: expect.stringContaining("Raise --budget"),
    });
  });
});

describe("a violation that a part found", () => {
  const violating = { "src/b.ts": withLine(FILES["src/b.ts"], "eval(input);") };
  const finding = { path: "src/b.ts", line: 751, quote: "eval(input);" };
  const deciding =
    (result: object): Script =>
    (request) =>
      stageOf(request) === "part" ? forbidding("eval(")(request) : answer(request, () => result);

  it("stands without being repeated", async () => {
    expect((await run(violating, deciding({ grade: "fail" }))).result).toMatchObject({
      grade: "fail",
      findings: [finding],
    });
  });

  it("stands when the last request overlooks it", async () => {
    expect((await run(violating, deciding({}))).result).toMatchObject({ grade: "fail", findings: [finding] });
  });

  it("falls when the last request clears it with a reason", async () => {
    expect((await run(violating, deciding({ cleared: [{ number: 1, reason: "A fixture." }] }))).result?.grade).toBe(
      "pass",
    );
  });

  it("still fails the invariant when another part gets no answer", async () => {
    const script: Script = (request) =>
      request.prompt.includes("function a7(") ? reply.refusal() : forbidding("eval(")(request);
    expect((await run(violating, script)).result).toMatchObject({
      grade: "fail",
      findings: [finding],
      incomplete: expect.any(String),
    });
  });
});

describe("a repair in a scope over the budget", () => {
  const violating = { "src/b.ts": withLine(FILES["src/b.ts"], "eval(input);") };
  const misquoting = (request: SeenRequest, word: string) =>
    citing(request, word).map((one) => ({ ...one, quote: `${one.quote}?` }));

  it.each(["part", "sift", "decide"])("cannot withdraw a fail from the %s stage", async (stage) => {
    const script: Script = (request) =>
      answer(request, () => {
        const toQuote = stage === "sift" && stageOf(request) === "part" ? ["eval(", "export"] : ["eval("];
        const passages = toQuote.flatMap((word) => citing(request, word));
        const isFailing = stageOf(request) === stage && !isRepair(request);
        return { passages, ...(isFailing && failing(misquoting(request, "eval("))) };
      });
    expect((await run(violating, script)).result).toMatchObject({
      grade: "error",
      rationale: expect.stringContaining("src/b.ts:751"),
    });
  });

  it("cannot clear a violation that the first answer upheld", async () => {
    const script: Script = (request) => {
      if (stageOf(request) === "part") return forbidding("eval(")(request);
      const cleared = [{ number: 1, reason: "On second thought." }];
      return answer(request, () => (isRepair(request) ? { cleared } : failing(misquoting(request, "eval("))));
    };
    expect((await run(violating, script)).result).toMatchObject({ grade: "fail", findings: [{ line: 751 }] });
  });

  it("cannot hide a misquoted passage from the deciding request", async () => {
    const script: Script = (request) =>
      stageOf(request) === "decide"
        ? forbidding("eval(")(request)
        : answer(request, () => ({ passages: isRepair(request) ? [] : misquoting(request, "eval(") }));
    expect((await run(violating, script)).result).toMatchObject({ grade: "fail", findings: [{ line: 751 }] });
  });
});
