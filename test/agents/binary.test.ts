import { describe, expect, it } from "vitest";
import { startCheck, verdict } from "../adapters/models/binary.js";
import { KEY } from "../adapters/models/support.js";
import { reply } from "../stand-ins/model/index.js";
import { until } from "../util/process/support.js";
import { AGENTS, agent, copyIn, read } from "./support.js";

describe.each(AGENTS)("a check through the real %s CLI", (name) => {
  it("passes, and leaves nothing behind", async () => {
    const { env } = await agent(name, () => verdict("pass"));
    expect(await startCheck(["--backend", name], env).outcome).toMatchObject({ code: 0, grade: "pass", left: [] });
  });

  it("finds a violation by exploring", async () => {
    const { env } = await agent(name, ({ prompt, toolResults: [source] }) =>
      source === undefined
        ? read(name, `${copyIn(prompt)}/src/cart.ts`)
        : verdict(source.includes("1.2") ? "fail" : "pass"),
    );
    const { outcome } = startCheck(["--backend", name, "--explore"], env);
    expect(await outcome).toMatchObject({ code: 1, grade: "fail", left: [] });
  });

  it.each([
    ["a 401", reply.httpError(401, { message: `Wrong key ${KEY}` })],
    ["a 429", reply.httpError(429, { message: `Slow down, ${KEY}` })],
    ["a 500", reply.httpError(500, { message: `Cannot serve ${KEY}` })],
    ["a hang", reply.hang()],
    ["an answer that is not JSON", "It all looks fine to me."],
  ])("exits with 2 after %s, and shows no key", async (_, behaviour) => {
    const { env, server } = await agent(name, () => behaviour);
    const { output, ...rest } = await startCheck(["--backend", name, "--timeout", "6"], env).outcome;
    expect(rest).toMatchObject({ code: 2, grade: "error", left: [] });
    expect(server.requests).not.toEqual([]);
    expect(output).not.toContain(KEY);
  });

  it("ends the CLI and removes the copy at Ctrl-C", async () => {
    const { env, server } = await agent(name, reply.hang);
    const { child, outcome } = startCheck(["--backend", name, "--explore"], env);
    await until(() => server.underWay === 1);
    child.kill("SIGINT");
    expect(await outcome).toMatchObject({ grade: undefined, left: [] });
    // The CLI would hold its connection open for as long as it lived.
    await until(() => server.underWay === 0);
  });
});
