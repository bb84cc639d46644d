import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { modelServer, reply } from "../../stand-ins/model/index.js";
import { scratchFolder } from "../../support/repo.js";
import { familyIn, stubbornFamily, untilGone } from "../../util/process/support.js";
import { startCheck, verdict } from "./binary.js";
import { installProgram, KEY } from "./support.js";

describe("a check through the openai backend", () => {
  it.each([
    ["chat", "pass", 0],
    ["responses", "fail", 1],
  ] as const)("over %s reports a %s", async (api, grade, code) => {
    const server = await modelServer(() => verdict(grade));
    const { outcome } = startCheck(["--model", "m"], { ...server.env, INVARIANTS_OPENAI_API: api });
    expect(await outcome).toMatchObject({ code, grade, usage: { requests: 1 } });
  });

  it.each([
    ["a 401", reply.httpError(401, { message: `Wrong key ${KEY}` })],
    ["a 429", reply.httpError(429, { message: `Slow down, ${KEY}`, retryAfter: 60 })],
    ["a 500", reply.httpError(500, { message: `Cannot serve ${KEY}` })],
    ["a hang", reply.hang()],
    ["an answer that is not JSON", `${KEY} says that all is well`],
  ])("exits with 2 after %s, and shows no key", async (_, behaviour) => {
    const server = await modelServer(() => behaviour);
    const env = { ...server.env, OPENAI_API_KEY: KEY, OPENAI_LOG: "debug" };
    const { code, grade, output } = await startCheck(["--timeout", "2"], env).outcome;
    expect({ code, grade }).toEqual({ code: 2, grade: "error" });
    expect(output).not.toContain(KEY.slice(0, 10));
  });
});

describe("a check through a command", () => {
  it("reports what the command answers", async () => {
    const { outcome } = startCheck(["--command", `echo '${JSON.stringify(verdict("fail"))}'`], {});
    expect(await outcome).toMatchObject({ code: 1, grade: "fail" });
  });

  it("exits with 2 when the command fails, even after a pass", async () => {
    const { outcome } = startCheck(["--command", `echo '${JSON.stringify(verdict("pass"))}'; exit 1`], {});
    expect(await outcome).toMatchObject({ code: 2, grade: "error" });
  });
});

it.each([
  ["--command", "codex"],
  ["--backend", "codex"],
])("leaves no process or folder after Ctrl-C with %s", async (...args) => {
  const file = join(scratchFolder(), "pids");
  const PATH = `${installProgram("codex", stubbornFamily(file))}:${process.env.PATH}`;
  const { child, outcome } = startCheck(args, { PATH });
  const pids = await familyIn(file);
  child.kill("SIGINT");
  const { code, left } = await outcome;
  expect({ isFailure: code !== 0, left }).toEqual({ isFailure: true, left: [] });
  await untilGone(pids);
});
