import { describe, expect, it } from "vitest";
import { check } from "../../../../src/index.js";
import { reply, type SeenRequest } from "../../../stand-ins/model/server.js";
import { answer, failing, isRepair } from "../../../support/answers.js";
import { modelFor } from "../../../support/model.js";
import { Repo } from "../../../support/repo.js";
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
});

it.each<[string, Step]>([
  ["a refusal", () => reply.refusal()],
  ["a cut-off answer", (request) => reply.cutOff(answer(request))],
  ["a truncated prompt", (request) => reply.withUsage(answer(request), { input: 20 })],
])("%s is an error", async (_, step) => {
  expect((await run(step)).grades).toEqual(["error", "error"]);
});
