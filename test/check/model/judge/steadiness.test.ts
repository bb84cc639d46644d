import { describe, expect, it } from "vitest";
import { check } from "../../../../src/index.js";
import { reply, type Script } from "../../../stand-ins/model/server.js";
import { answer, cite, failing, forbidding, isRepair, linesShown } from "../../../support/answers.js";
import { modelFor } from "../../../support/model.js";
import { Repo, scratchFolder } from "../../../support/repo.js";
import { specFile } from "../../../support/spec.js";

const repoWith = (invariant: object, top = {}) =>
  Repo.create({ ...specFile([{ id: "A", scope: ["src"], ...invariant }], top), "src/a.ts": "eval(input);\n" }).root;

const MISQUOTED = { path: "src/a.ts", line: 1, quote: "eval(data);", note: "runs its input" };
const withdrawing: Script = (request) => answer(request, () => (isRepair(request) ? {} : failing([MISQUOTED])));
const STEPS: Record<string, Script> = { p: answer, f: forbidding("eval("), e: () => reply.refusal() };

describe("votes", () => {
  it.each([
    ["pfp", "pass", { pass: 2, fail: 1, error: 0 }],
    ["fpf", "fail", { pass: 1, fail: 2, error: 0 }],
    ["pf", "fail", { pass: 1, fail: 1, error: 0 }],
    ["ppe", "pass", { pass: 2, fail: 0, error: 1 }],
    ["pee", "error", { pass: 1, fail: 0, error: 2 }],
    ["pfe", "error", { pass: 1, fail: 1, error: 1 }],
  ])("%s give %s", async (answers, grade, votes) => {
    const waiting = [...answers];
    const { env } = await modelFor((request) => STEPS[waiting.shift() ?? ""]?.(request));
    const { results } = await check({ cwd: repoWith({ votes: answers.length }), env, cache: false });
    expect(results[0]).toMatchObject({ grade, votes });
  });

  it.each([
    ["a finding that only one vote reports is dropped", [[1], [1], [1, 2]], [1]],
    ["different lines for one violation are kept", [[1], [1, 2], [1, 3]], [1, 2, 3]],
  ])("agree on findings: %s", async (_, cited, kept) => {
    const cwd = Repo.create({ ...specFile([{ id: "A", scope: ["src"], votes: 3 }]), "src/a.ts": "a\nb\nc\n" }).root;
    const { env } = await modelFor((request) => {
      const lines = cited.shift();
      return answer(request, () =>
        failing(
          linesShown(request)
            .filter(({ line }) => lines?.includes(line))
            .map(cite),
        ),
      );
    });
    expect((await check({ cwd, env, cache: false })).results[0]?.findings.map(({ line }) => line)).toEqual(kept);
  });

  it("do not pass, or enter the cache, when each withdraws its fail", async () => {
    const { env } = await modelFor(withdrawing);
    const options = { cwd: repoWith({ votes: 3 }), env, cacheDir: scratchFolder() };
    await check(options);
    expect(await check(options)).toMatchObject({
      results: [{ grade: "error", votes: { pass: 0, fail: 0, error: 3 } }],
      usage: { requests: 6 },
    });
  });

  it("are each cached on their own", async () => {
    const { env } = await modelFor(answer);
    const options = { cwd: repoWith({}), env, cacheDir: scratchFolder() };
    const requests = async (votes: number) => (await check({ ...options, votes })).usage.requests;
    expect({ oneVote: await requests(1), threeVotes: await requests(3), threeVotesAgain: await requests(3) }).toEqual({
      oneVote: 1,
      threeVotes: 2,
      threeVotesAgain: 0,
    });
  });
});

describe("a stronger model", () => {
  const cleared: Script = (request) => answer(request, () => ({ cleared: [{ number: 1, reason: "Not user input." }] }));

  async function run(first: Script, second: Script) {
    const { env, server } = await modelFor((request) => (request.model === "large" ? second : first)(request));
    const { results } = await check({ cwd: repoWith({}, { model: { confirm: "large" } }), env, cache: false });
    return { ...results[0], models: server.requests.map(({ model }) => model) };
  }

  it("is not asked about a pass", async () => {
    expect(await run(answer, cleared)).toMatchObject({ grade: "pass", models: ["small"] });
  });

  it("confirms a fail", async () => {
    expect(await run(forbidding("eval("), forbidding("eval("))).toMatchObject({
      grade: "fail",
      models: ["small", "large"],
      confirmation: { model: "large", agreed: true },
    });
  });

  it("overrules a fail visibly", async () => {
    expect(await run(forbidding("eval("), cleared)).toMatchObject({
      grade: "pass",
      confirmation: { agreed: false },
      warnings: [expect.stringContaining("src/a.ts:1")],
    });
  });

  it("cannot overrule, in a repair, a fail that it confirmed", async () => {
    const second: Script = (request) => (isRepair(request) ? cleared : withdrawing)(request);
    expect(await run(forbidding("eval("), second)).toMatchObject({ grade: "fail", confirmation: { agreed: true } });
  });

  it("leaves a fail undecided when it gives no answer", async () => {
    expect(await run(forbidding("eval("), () => reply.refusal())).toMatchObject({
      grade: "error",
      rationale: expect.stringContaining("src/a.ts:1"),
    });
  });
});
