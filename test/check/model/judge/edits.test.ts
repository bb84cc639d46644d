import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { type CheckOptions, check } from "../../../../src/index.js";
import { sum } from "../../../../src/util/collections.js";
import type { Script, SeenRequest } from "../../../stand-ins/model/server.js";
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
import { type Files, Repo, scratchFolder } from "../../../support/repo.js";
import { specFile } from "../../../support/spec.js";

const [A, B] = [functions("a", 300), functions("b", 300)];
const inB = (line: string) => ({ "src/b.ts": `${B}${line}\n` });
const FILES = { ...specFile([{ id: "A", scope: ["src"] }]), "src/a.ts": `const TAX = 2;\n${A}`, "src/b.ts": B };

/** Fails on the first definition when it is shown two. It quotes the lines with `quoted` in them for later. */
const definedOnce =
  (quoted: string) =>
  (request: Pick<SeenRequest, "prompt" | "schema">): unknown => {
    const definitions = [...citing(request, "const TAX"), ...citing(request, "let levy")];
    const isBroken = definitions.length > 1 && stageOf(request) !== "part";
    const passages = quoted.split("|").flatMap((word) => citing(request, word));
    return answer(request, () => ({ ...(isBroken ? failing(definitions.slice(0, 1)) : passing(request)), passages }));
  };

/** Checks once, and returns a function that checks again after an edit. */
async function warmedUp(script: Script, files: Files = {}, options: CheckOptions = {}) {
  const repo = Repo.create({ ...FILES, ...files });
  const { server, env } = await modelFor(script);
  const cacheDir = scratchFolder();
  async function after(edit: Files) {
    const earlier = server.requests.length;
    const [result] = (await check({ cwd: repo.write(edit).root, env, cacheDir, ...options })).results;
    const sent = server.requests.slice(earlier);
    const findings = result?.findings.map(({ path, line }) => `${path}:${line}`);
    return { result, sent, outcome: { stages: sent.map(stageOf), grade: result?.grade, findings } };
  }
  return { cold: await after({}), after };
}

const bytesOf = (requests: SeenRequest[]) => sum(requests, ({ bytes }) => bytes);

describe("an edit to a scope that fits one request", () => {
  it("sends a fraction of the scope, with the lines that were removed", async () => {
    const { cold, after } = await warmedUp(forbidding("eval("), inB("guard(user);"));
    const { sent, outcome, result } = await after(inB("greet(user);"));
    expect(outcome).toEqual({ stages: ["edit"], grade: "pass", findings: [] });
    expect(sent[0]?.prompt).toContain("Line 1501 is new, in place of:\n-guard(user);");
    expect(bytesOf(sent) / bytesOf(cold.sent)).toBeLessThan(0.35);
    expect(result?.read).toMatchObject({ mode: "whole", from_edit: true });
  });

  it.each([
    ["the earlier reading quoted", "const TAX", "let levy = 2;"],
    ["shares a name with it", "nothing", "const TAX = 2;"],
  ])("is compared with untouched code that %s", async (_, quoted, line) => {
    const { after } = await warmedUp(definedOnce(quoted));
    expect((await after(inB(line))).outcome).toEqual({ stages: ["edit"], grade: "fail", findings: ["src/a.ts:1"] });
  });

  it("is compared with the last whole reading, so two edits are seen together", async () => {
    const { after } = await warmedUp(definedOnce("nothing"), { "src/a.ts": A });
    await after({ "src/a.ts": `const TAX = 2;\n${A}` });
    expect((await after(inB("let levy = 2;"))).outcome).toMatchObject({ stages: ["edit"], grade: "fail" });
  });

  it("is followed by the whole scope when the model asks for it", async () => {
    const unsure: Script = (request) =>
      stageOf(request) === "edit" ? answer(request, () => ({ needs_more: true })) : definedOnce("nothing")(request);
    const { after } = await warmedUp(unsure);
    expect((await after(inB("let levy = 2;"))).outcome).toMatchObject({ stages: ["edit", "whole"], grade: "fail" });
  });

  it("keeps an earlier violation, at its new line", async () => {
    const { after } = await warmedUp(forbidding("eval("), inB("eval(x);"));
    expect((await after({ "src/b.ts": `// one\n${B}eval(x);\n` })).outcome).toEqual({
      stages: ["edit"],
      grade: "fail",
      findings: ["src/b.ts:1502"],
    });
  });

  it("clears a violation that it fixes elsewhere, once the whole scope confirms that", async () => {
    const { after } = await warmedUp(definedOnce("nothing"), inB("let levy = 2;"));
    expect((await after(inB(""))).outcome).toEqual({ stages: ["edit", "whole"], grade: "pass", findings: [] });
  });

  it("does not pass by fixing the only violation that the model had listed", async () => {
    const listsOne: Script = (request) => answer(request, () => failing(citing(request, "eval(").slice(0, 1)));
    const { after } = await warmedUp(listsOne, { "src/a.ts": `eval(y);\n${A}`, ...inB("eval(x);") });
    expect((await after({ "src/a.ts": A })).outcome).toEqual({
      stages: ["whole"],
      grade: "fail",
      findings: ["src/b.ts:1501"],
    });
  });

  it("is undecided when a repair withdraws its fail", async () => {
    const withdrawing: Script = (request) => {
      const found = isRepair(request) ? [] : citing(request, "eval(");
      return answer(request, () => failing(found.map((one) => ({ ...one, quote: "eval(z)" }))));
    };
    const { after } = await warmedUp(withdrawing);
    expect((await after(inB("eval(x);"))).outcome).toMatchObject({ stages: ["edit", "edit"], grade: "error" });
  });

  it("does not send a file that was excluded since", async () => {
    const { after } = await warmedUp(answer, { "src/c.ts": "confidential();\n" });
    const { sent } = await after(specFile([{ id: "A", scope: ["src"] }], { exclude: ["src/c.ts"] }));
    expect(sent.map(({ prompt }) => prompt.includes("confidential"))).toEqual([false]);
  });
});

describe("an edit to a scope that is read in parts", () => {
  const QUOTED = "const TAX|let levy|7(";
  const inParts = { budget: 25_000 };

  it("revises the decision with a smaller request, which sees both copies", async () => {
    const { cold, after } = await warmedUp(definedOnce(QUOTED), {}, inParts);
    const { sent, outcome } = await after(inB("let levy = 2;"));
    expect(outcome).toEqual({ stages: ["part", "revise"], grade: "fail", findings: ["src/a.ts:1"] });
    expect(sent[1]?.prompt).toContain('"src/b.ts" line 1501: (changed) seen here');
    expect(sent.slice(1).flatMap(linesShown).length).toBeLessThan(cold.sent.slice(-1).flatMap(linesShown).length / 3);
  });

  it("reads a violation again when the code that it was cited with changes", async () => {
    const withinPart: Script = (request) => {
      const copies = citing(request, "const RATE");
      const isFail = copies.length > 1 || request.prompt.includes("violations of A");
      return answer(request, () => ({ passages: copies, ...(isFail && failing(copies)) }));
    };
    const copies = { "src/a.ts": A, "src/c.ts": "const RATE = 1;\n", "src/d.ts": "const RATE = 1;\n" };
    const { cold, after } = await warmedUp(withinPart, copies, inParts);
    expect(cold.outcome.findings).toEqual(["src/c.ts:1", "src/d.ts:1"]);
    const { outcome } = await after({ "src/d.ts": "import { RATE } from './c';\n" });
    expect(outcome).toEqual({ stages: ["part", "decide"], grade: "pass", findings: [] });
  });

  it("clears a violation that it fixes elsewhere, once the full request confirms that", async () => {
    const { after } = await warmedUp(definedOnce(QUOTED), inB("let levy = 2;"), inParts);
    const { sent, outcome } = await after(inB(""));
    expect(outcome).toEqual({ stages: ["part", "revise", "decide"], grade: "pass", findings: [] });
    expect(sent[1]?.prompt).toContain('"src/b.ts" had "let levy = 2;"');
  });
});

describe("an answer folder", () => {
  function exchange(options: CheckOptions = {}) {
    const repo = Repo.create(FILES);
    const answers = scratchFolder();
    const named = (ending: string) => readdirSync(answers).filter((name) => name.endsWith(ending));
    /** Answers round by round until nothing is left. */
    async function after(edit: Files) {
      const stages: unknown[] = [];
      for (repo.write(edit); ; ) {
        const [result] = (await check({ cwd: repo.root, answers, ...options })).results;
        const open = [...readFileSync(join(answers, "pending.md"), "utf8").matchAll(/^- (\w+)/gm)];
        if (open.length === 0) return { stages, grade: result?.grade };
        // One at a time, which must not change the other requests.
        const file = join(answers, `${open[0]?.[1]}.request.json`);
        const request = JSON.parse(readFileSync(file, "utf8"));
        stages.push(stageOf(request));
        writeFileSync(file.replace("request", "answer"), JSON.stringify(definedOnce("const TAX|let levy")(request)));
      }
    }
    return { after, answers, named };
  }

  it.each([
    ["fits one request", {}, ["edit"]],
    ["is read in parts", { budget: 25_000 }, ["part", "decide"]],
  ])("asks only about the edit to a scope that %s", async (_, options, stages) => {
    const { after, named } = exchange(options);
    await after({});
    expect(await after(inB("let levy = 2;"))).toEqual({ stages, grade: "fail" });
    expect(await after(inB("let levy = 2;"))).toEqual({ stages: [], grade: "fail" });
    expect(named(".request.json")).toHaveLength(named(".answer.json").length);
  });

  it("builds nothing on an answer that was changed afterwards", async () => {
    const { after, answers, named } = exchange();
    await after({});
    for (const name of named(".answer.json")) writeFileSync(join(answers, name), "{}");
    expect(await after(inB("let levy = 2;"))).toEqual({ stages: ["whole"], grade: "fail" });
  });
});
