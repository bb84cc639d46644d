import { describe, expect, it } from "vitest";
import { ANSWER, failureOf, inTurn, KEY, REQUEST, requestOf, scratchFoldersLeft } from "../adapters/models/support.js";
import { reply } from "../stand-ins/model/index.js";
import { scratchFolder, writeFiles } from "../support/repo.js";
import { AGENTS, agent } from "./support.js";

describe.each(AGENTS)("the real %s CLI", (name) => {
  it("answers, with the schema and model asked for, and reports usage", async () => {
    const usage = { input: 5000, cached: 3000, output: 40 };
    const { backend, server } = await agent(name, () => reply.withUsage(ANSWER, usage), { model: "some-model" });
    expect(await backend.ask(REQUEST)).toEqual({
      text: JSON.stringify(ANSWER),
      usage: { requests: 1, input_tokens: 5000, cached_input_tokens: 3000, output_tokens: 40 },
    });
    expect(server.requests).toMatchObject([{ model: "some-model", schema: REQUEST.schema }]);
    expect(JSON.stringify(server.requests[0]?.headers)).toContain(KEY);
    expect(scratchFoldersLeft()).toEqual([]);
  });

  it("delivers a large prompt whole", async () => {
    const { backend, server } = await agent(name, () => ANSWER);
    const request = requestOf(9000);
    await backend.ask(request);
    expect(server.requests.map(({ prompt }) => prompt.includes(request.prompt))).toEqual([true]);
  });

  it("answers several requests at once", async () => {
    const { backend } = await agent(name, () => ANSWER);
    const replies = await Promise.all([1, 2, 3, 4].map(() => backend.ask(REQUEST)));
    expect(replies.map(({ text }) => JSON.parse(text))).toEqual([ANSWER, ANSWER, ANSWER, ANSWER]);
  });

  it("ends the run at a 401, without a retry and without showing the key", async () => {
    const { backend, server } = await agent(name, () => reply.httpError(401, { message: `Wrong key ${KEY}` }));
    const failure = await failureOf(backend.ask(REQUEST));
    expect(failure).toMatchObject({ isFatal: true, message: expect.stringMatching(/HTTP 401.*API_KEY/) });
    expect(failure.message).not.toContain(KEY);
    expect(server.requests).toHaveLength(1);
  });

  it.each([429, 500])("gives up on a lasting %i after four attempts, and counts them", async (status) => {
    const { backend, server } = await agent(name, () => reply.httpError(status));
    expect(await failureOf(backend.ask(REQUEST))).toMatchObject({ isFatal: false, usage: { requests: 4 } });
    expect(server.requests).toHaveLength(4);
  });

  it("waits as long as a 429 asks, and then succeeds", async () => {
    const times: number[] = [];
    const { backend } = await agent(name, () =>
      times.push(Date.now()) === 1 ? reply.httpError(429, { retryAfter: 2 }) : ANSWER,
    );
    expect(await backend.ask(REQUEST)).toMatchObject({ text: JSON.stringify(ANSWER), usage: { requests: 2 } });
    expect(Number(times[1]) - Number(times[0])).toBeGreaterThan(1700);
  });

  it("ends the run when the account has no credit", async () => {
    const empty = reply.httpError(400, { message: "Your credit balance is too low." });
    const { backend } = await agent(name, () => (name === "codex" ? reply.noCredit() : empty));
    expect(await failureOf(backend.ask(REQUEST))).toMatchObject({ isFatal: true, usage: { requests: 1 } });
  });

  it("is stopped at the deadline when the server hangs", async () => {
    const { backend } = await agent(name, reply.hang, { timeout: 3 });
    expect((await failureOf(backend.ask(REQUEST))).message).toMatch(/no answer within 3 s/);
    expect(scratchFoldersLeft()).toEqual([]);
  });

  it("hands on an answer that is not JSON as it is, for the caller to reject", async () => {
    const { backend } = await agent(name, () => "It all looks fine to me.");
    expect((await backend.ask(REQUEST)).text).toBe("It all looks fine to me.");
  });

  it.each([
    ["a refusal", reply.refusal(), /refused/],
    ["a cut-off answer, even one that parses", reply.cutOff(ANSWER), /cut off/],
    ["a context overflow", reply.overflow(), /too long for this model/],
    ["an error under HTTP 200", reply.raw(200, { error: { message: "The upstream is down" } }), /failed/],
    ["a dropped connection", reply.hangUp(), /failed/],
  ])("fails on %s", async (_, behaviour, message) => {
    const { backend } = await agent(name, () => behaviour);
    expect((await failureOf(backend.ask(REQUEST))).message).toMatch(message);
  });

  it("fails when the server silently truncates the prompt", async () => {
    const { backend } = await agent(name, () => ANSWER, { contextWindow: 4096 });
    expect((await failureOf(backend.ask(requestOf(2000)))).message).toMatch(/truncated the prompt/);
  });

  it("takes a model's name that looks like a flag as a name", async () => {
    const { backend, server } = await agent(name, () => ANSWER, { model: "--help" });
    await backend.ask(REQUEST).catch(() => {});
    expect(server.requests.map(({ model }) => model)).toEqual(["--help"]);
  });
});

describe("Codex", () => {
  it("refuses a prompt past its own limit, and says how to fix it", async () => {
    const { backend, server } = await agent("codex", () => ANSWER);
    expect((await failureOf(backend.ask(requestOf(25_000)))).message).toMatch(/--budget/);
    expect(server.requests).toEqual([]);
  });

  it("never sends the stored login to another server", async () => {
    const HOME = scratchFolder();
    writeFiles(HOME, { ".codex/auth.json": JSON.stringify({ OPENAI_API_KEY: "sk-made-up-stored" }) });
    const { backend, server } = await agent("codex", () => ANSWER, { env: { HOME, OPENAI_API_KEY: undefined } });
    await backend.ask(REQUEST);
    expect(server.requests.map(({ headers }) => headers.authorization)).toEqual([undefined]);
  });
});

describe("Claude Code", () => {
  it("fails when no answer matches the schema", async () => {
    const { backend } = await agent("claude", inTurn({ holds: "perhaps" }));
    expect((await failureOf(backend.ask(REQUEST))).message).toMatch(/valid structured output/);
  });

  it("signs in with a stored subscription login", async () => {
    const HOME = scratchFolder();
    const claudeAiOauth = { accessToken: KEY, expiresAt: Date.now() + 86_400_000, scopes: ["user:inference"] };
    writeFiles(HOME, { ".claude/.credentials.json": JSON.stringify({ claudeAiOauth }) });
    const { backend, server } = await agent("claude", () => ANSWER, { env: { HOME, ANTHROPIC_API_KEY: undefined } });
    await backend.ask(REQUEST);
    expect(server.requests.map(({ headers }) => headers.authorization)).toEqual([`Bearer ${KEY}`]);
  });

  it("says how to sign in when nobody has", async () => {
    const { backend } = await agent("claude", () => ANSWER, { env: { ANTHROPIC_API_KEY: undefined } });
    expect(await failureOf(backend.ask(REQUEST))).toMatchObject({
      isFatal: true,
      message: expect.stringMatching(/sign in/),
    });
  });
});

it("Claude Code writes nothing to the prompt cache for a request of one turn", async () => {
  const { backend, everythingSent } = await agent("claude", () => ANSWER);
  await backend.ask(requestOf(500));
  expect(everythingSent()).not.toContain("cache_control");
});
