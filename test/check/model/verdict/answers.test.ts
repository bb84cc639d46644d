import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { check } from "../../../../src/index.js";
import { reply, type SeenRequest } from "../../../stand-ins/model/server.js";
import { answer, codesOf, failing, isRepair } from "../../../support/answers.js";
import { modelFor } from "../../../support/model.js";
import { Repo, scratchFolder, writeFiles } from "../../../support/repo.js";
import { specFile } from "../../../support/spec.js";

const repo = Repo.create({
  ...specFile([
    { id: "A", scope: ["src"] },
    { id: "B", scope: ["src"] },
  ]),
  "src/cart.ts": "const total = sum(items);\nconst gross = total * 1.2;\n",
  "src/empty.ts": "",
  "src/logo.png": Buffer.from([0x89, 0]),
  "lib/other.ts": "outside();\n",
});
const TRUE = { path: "src/cart.ts", line: 2, quote: "total * 1.2", note: "adds tax" };
const INVENTED = { ...TRUE, line: 1, quote: "total * 9" };
const lacking = (path: string) => ({ path, line: null, quote: null, note: "is missing" });

type Step = (request: SeenRequest) => unknown;
const aboutA =
  (result: object): Step =>
  (request) =>
    answer(request, (id) => (id === "A" ? result : {}));

/** Answers the first request with one step, and the repair with the other. */
async function run(first: Step, repair: Step = first) {
  const { server, env } = await modelFor((request) => (isRepair(request) ? repair : first)(request));
  const { results } = await check({ cwd: repo.root, env, cache: false });
  return { a: results[0], grades: results.map(({ grade }) => grade), requests: server.requests };
}

describe("a sound answer", () => {
  it.each([
    ["a true quote", TRUE, TRUE],
    ["a true quote on the wrong line", { ...TRUE, path: "./src/cart.ts", line: 9 }, TRUE],
    ["a file that is missing", lacking("src/index.ts"), lacking("src/index.ts")],
    [
      "an empty file",
      { ...TRUE, path: "src/empty.ts", quote: "" },
      { ...TRUE, path: "src/empty.ts", line: 1, quote: "" },
    ],
  ])("fails on %s, with no repair", async (_, cited, finding) => {
    const { a, requests } = await run(aboutA(failing([cited])));
    expect(a).toMatchObject({
      grade: "fail",
      decided_by: "model",
      findings: [finding],
      evidence: [`${finding.path}: ${finding.note}`],
    });
    expect(requests).toHaveLength(1);
  });

  it("may come in a code fence and in any order", async () => {
    const fenced: Step = (request) =>
      `\`\`\`json\n${JSON.stringify({ summary: "", results: answer(request).results.reverse() })}\n\`\`\``;
    expect((await run(fenced)).grades).toEqual(["pass", "pass"]);
  });
});

describe("an answer that stays unsound after one repair", () => {
  it.each([
    ["an invented quote", failing([INVENTED])],
    ["a pass on an invented quote", { evidence: [INVENTED] }],
    ["a path outside the scope", failing([{ ...TRUE, path: "lib/other.ts", line: 1, quote: "outside()" }])],
    ["a missing file that exists", failing([lacking("src/cart.ts")])],
    ["a missing file that was only not sent", failing([lacking("src/logo.png")])],
    ["a missing file outside the scope", failing([lacking("lib/new.ts")])],
    ["a fail with no evidence", { grade: "fail" }],
    ["an unknown grade", { grade: "PASS?" }],
    ["an unknown key", { confidence: 1 }],
  ])("is an error for %s, and the other invariant keeps its result", async (_, result) => {
    const { grades, requests } = await run(aboutA(result));
    expect({ grades, requests: requests.length }).toEqual({ grades: ["error", "pass"], requests: 2 });
  });

  it.each<[string, Step, string[]]>([
    ["prose", () => "All good!", ["error", "error"]],
    ["an id left out", (request) => ({ summary: "", results: answer(request).results.slice(1) }), ["error", "pass"]],
    [
      "an id twice",
      (request) => ({ summary: "", results: [...answer(request).results, answer(request).results[0]] }),
      ["error", "pass"],
    ],
    ["an id that was not asked", aboutA({ id: "Z" }), ["error", "error"]],
  ])("is an error for %s", async (_, step, expected) => {
    expect((await run(step)).grades).toEqual(expected);
  });

  it("stands on its verified findings alone", async () => {
    const { a } = await run(aboutA(failing([INVENTED, TRUE])));
    expect(a).toMatchObject({ grade: "fail", findings: [TRUE], incomplete: expect.stringContaining("total * 9") });
  });
});

describe("the codes at the two ends of a prompt", () => {
  const withCodes =
    (codes: object): Step =>
    (request) => ({ ...answer(request), ...codes });
  const none = withCodes({ start_code: undefined, end_code: undefined });

  it("may be left out", async () => {
    const { grades, requests } = await run(none);
    expect({ grades, requests: requests.length }).toEqual({ grades: ["pass", "pass"], requests: 1 });
  });

  it.each<[string, Step, Step?]>([
    ["a wrong start", withCodes({ start_code: "123456" })],
    ["an empty end", withCodes({ end_code: "" })],
    ["only the end", withCodes({ start_code: undefined })],
    ["a wrong start, and then none", withCodes({ start_code: "123456" }), none],
    ["a server that drops the start", (request) => answer({ ...request, prompt: request.prompt.slice(-1500) })],
  ])("void an answer with %s", async (_, first, repair) => {
    const { a, grades } = await run(first, repair);
    expect({ grades, rationale: a?.rationale }).toEqual({
      grades: ["error", "error"],
      rationale: expect.stringContaining("OLLAMA_CONTEXT_LENGTH"),
    });
  });

  it("can be read nowhere else, not even in a repair request", async () => {
    const { requests } = await run(aboutA(failing([INVENTED])));
    const mentions = requests.map(({ raw, prompt }) => raw.split(codesOf({ prompt }).start_code ?? "").length - 1);
    expect(mentions).toEqual([1, 1]);
  });
});

describe("a repair", () => {
  it("is told what was wrong, and can correct it", async () => {
    const { a, requests } = await run(aboutA(failing([INVENTED])), aboutA(failing([TRUE])));
    expect(requests[1]?.prompt).toContain('A: "src/cart.ts" does not contain "total * 9"');
    expect({ findings: a?.findings, incomplete: a?.incomplete }).toEqual({ findings: [TRUE], incomplete: undefined });
  });

  it.each<[string, Step]>([
    ["says pass", answer],
    ["is refused", () => reply.refusal()],
    ["is prose", () => "Sorry."],
  ])("that %s does not undo a verified violation", async (_, repair) => {
    const { a } = await run(aboutA(failing([INVENTED, TRUE])), repair);
    expect(a).toMatchObject({ grade: "fail", findings: [TRUE] });
  });

  it.each<[string, Step]>([
    ["a wrong quote", aboutA(failing([INVENTED]))],
    ["a wrong path", aboutA(failing([{ ...TRUE, path: "src/carts.ts" }]))],
    ["no evidence", aboutA({ grade: "fail" })],
    ["a grade in capitals", aboutA({ evidence: [TRUE], grade: "FAIL" })],
    ["an unknown key", aboutA({ ...failing([TRUE]), confidence: 1 })],
    ["broken JSON", (request) => JSON.stringify(aboutA(failing([TRUE]))(request)).slice(0, -1)],
    ["a made-up status", aboutA({ grade: undefined, status: "violated" })],
    ["a made-up flag", aboutA({ grade: undefined, passed: false })],
  ])("cannot withdraw a fail that had %s", async (_, first) => {
    const { a, grades } = await run(first, answer);
    expect({ grades, rationale: a?.rationale }).toEqual({
      grades: ["error", "pass"],
      rationale: expect.stringContaining("dropped that instead of correcting it"),
    });
  });

  it("cannot drop one violation of several, which a baseline for the others would turn into a pass", async () => {
    const { a } = await run(aboutA(failing([INVENTED, TRUE])), aboutA(failing([TRUE])));
    expect(a).toMatchObject({ grade: "fail", findings: [TRUE], incomplete: expect.stringContaining("src/cart.ts:1") });
  });

  it("cannot exchange a violation for one in another file, which a baseline may hold", async () => {
    const other = { ...TRUE, path: "src/empty.ts", line: 1, quote: "" };
    const { a } = await run(aboutA(failing([INVENTED])), aboutA(failing([other])));
    expect(a).toMatchObject({ findings: [other], incomplete: expect.stringContaining("src/cart.ts:1") });
  });

  it("may move a quote to the file that has it", async () => {
    const { a } = await run(aboutA(failing([{ ...TRUE, path: "src/empty.ts" }])), aboutA(failing([TRUE])));
    expect({ findings: a?.findings, incomplete: a?.incomplete }).toEqual({ findings: [TRUE], incomplete: undefined });
  });

  it("cannot withdraw a fail through a folder of answers, on any later run either", async () => {
    const answers = scratchFolder();
    const grades = async () => (await check({ cwd: repo.root, answers })).results.map(({ grade }) => grade);
    for (const result of [failing([INVENTED]), {}]) {
      await grades();
      const [, name] = /^- (\w+)/m.exec(readFileSync(join(answers, "pending.md"), "utf8")) ?? [];
      const request = JSON.parse(readFileSync(join(answers, `${name}.request.json`), "utf8"));
      writeFiles(answers, { [`${name}.answer.json`]: JSON.stringify(aboutA(result)(request)) });
    }
    expect({ first: await grades(), again: await grades() }).toEqual({
      first: ["error", "pass"],
      again: ["error", "pass"],
    });
    expect(readFileSync(join(answers, "pending.md"), "utf8")).toBe("Nothing is left to answer.\n");
  });

  it("may correct a pass", async () => {
    expect((await run(aboutA({ evidence: [INVENTED] }), aboutA({ evidence: [TRUE] }))).grades).toEqual([
      "pass",
      "pass",
    ]);
  });

  it("counts a violation that it finds of another invariant", async () => {
    const bothFail: Step = (request) => answer(request, () => failing([TRUE]));
    expect((await run(aboutA(failing([INVENTED])), bothFail)).grades).toEqual(["fail", "fail"]);
  });
});

it.each<[string, Step]>([
  ["a refusal", () => reply.refusal()],
  ["a cut-off answer", (request) => reply.cutOff(answer(request))],
  ["a truncated prompt", (request) => reply.withUsage(answer(request), { input: 20 })],
])("%s is an error", async (_, step) => {
  expect((await run(step)).grades).toEqual(["error", "error"]);
});
