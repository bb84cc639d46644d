import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { evaluate } from "../../../src/authoring/eval/evaluate.js";
import { reply, type Script } from "../../stand-ins/model/server.js";
import { answer, forbidding, stageOf } from "../../support/answers.js";
import { invariants } from "../../support/cli.js";
import { functions } from "../../support/code.js";
import { modelFor } from "../../support/model.js";
import { Repo, scratchFolder, writeFiles } from "../../support/repo.js";
import { specFile } from "../../support/spec.js";

describe("pairs of commits", () => {
  const repo = Repo.create();
  const bad = repo.commit({ "src/a.ts": `eval(x);\n${"\n".repeat(20)}other();\n` }, "secret-subject");
  const good = repo.commit({ "src/a.ts": "parse(x);\n" }, "secret-subject");
  const evidence = [1, 22].map((line) => ({ path: "src/a.ts", line }));
  const pair = {
    id: "secret-name",
    repo: "shop/web",
    statement: "No eval.",
    scope: ["src/**"],
    fail: { commit: bad, evidence },
    pass: { commit: good },
    why: "secret-why",
  };
  const cwd = scratchFolder();
  writeFiles(cwd, {
    "pairs.jsonl": `\uFEFF${JSON.stringify(pair)}\r\n\r\n`,
    "broken.jsonl": `${JSON.stringify(pair)}\n{"id": "b"}\n`,
  });
  const options = { cwd, pairs: "pairs.jsonl", clone: [`shop/web=${repo.root}`] };

  it.each<[string, Script, object]>([
    ["is right", forbidding("eval("), { accuracy: 1, lines_labelled: 2, lines_found: 1 }],
    ["passes everything", answer, { accuracy: 0.5, false_passes: 1, false_fails: 0, lines_found: 0 }],
    ["fails everything", forbidding("(x)"), { accuracy: 0.5, false_passes: 0, false_fails: 1 }],
    ["refuses", () => reply.refusal(), { accuracy: 0, undecided: 2 }],
  ])("scores a model that %s, which sees no label", async (_, script, expected) => {
    const { env, prompts } = await modelFor(script);
    expect((await evaluate({ ...options, env })).score).toMatchObject({ ...expected, usage: { requests: 2 } });
    expect(prompts().join()).not.toMatch(new RegExp(`secret-|shop/web|${bad}|${good}`));
  });

  it("counts flips over independent repeats", async () => {
    let asked = 0;
    const { env } = await modelFor((request) =>
      (request.prompt.includes("eval(x)") && asked++ === 0 ? forbidding("eval(") : answer)(request),
    );
    expect((await evaluate({ ...options, env, repeat: 3 })).score).toMatchObject({
      trials: 6,
      flips: 1,
      false_passes: 2,
    });
  });

  it("judges each commit as an edit of the other with --warm", async () => {
    const large = Repo.create();
    const [pass, fail] = ["", "eval(x);"].map((line) => ({
      commit: large.commit({ "src/a.ts": `${functions("a", 200)}${line}\n` }),
    }));
    writeFiles(cwd, { "large.jsonl": JSON.stringify({ ...pair, fail, pass }) });
    const { env, server } = await modelFor(forbidding("eval("));
    const clone = [`shop/web=${large.root}`];
    const { score } = await evaluate({ cwd, pairs: "large.jsonl", clone, env, warm: true });
    expect({ accuracy: score.accuracy, stages: server.requests.map(stageOf).sort() }).toEqual({
      accuracy: 1,
      stages: ["edit", "whole", "whole", "whole"],
    });
  });

  it("works through files", async () => {
    const { session } = await evaluate({ ...options, answers: join(cwd, "exchange"), repeat: 2 });
    expect(session.answerFolder?.pending.size).toBe(4);
  });

  it("leaves a pair with no clone undecided, and says how to name one", async () => {
    const run = await invariants(["eval", "pairs.jsonl"], { cwd });
    expect(run).toMatchObject({ code: 2, stdout: expect.stringContaining("Clone shop/web in full") });
  });

  it("names the line of a broken pair", async () => {
    await expect(evaluate({ cwd, pairs: "broken.jsonl" })).rejects.toThrow(
      'broken.jsonl:2: the pair has no "statement". Add it.',
    );
  });
});

it("runs the examples beside an invariant, and exits with 1 on a wrong one", async () => {
  const example = [
    { expect: "fail", files: { "src/a.ts": "eval(x);" } },
    { expect: "pass", files: { "src/a.ts": "parse(x);" } },
    { expect: "fail", files: { "src/a.ts": "new Function(x);" } },
  ];
  const repo = Repo.create({ ...specFile([{ id: "A", scope: ["src"], example }]), "src/real.ts": "untouched();" });
  const { env, prompts } = await modelFor(forbidding("eval("));
  const run = await invariants(["eval"], { cwd: repo.root, env });
  expect(run.code).toBe(1);
  expect(run.stdout).toContain("false pass  A example 3: expected fail, got pass");
  expect(run.stdout).toContain("Accuracy        66.6% (2 of 3)");
  expect(prompts().join()).not.toMatch(/untouched|example \d/);
});
