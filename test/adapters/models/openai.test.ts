import { describe, expect, it } from "vitest";
import type { ModelOptions } from "../../../src/adapters/models/options.js";
import {
  type ModelServerOptions,
  modelServer,
  reply,
  type Script,
  startModelServer,
} from "../../stand-ins/model/index.js";
import { until } from "../../util/process/support.js";
import { ANSWER, backendFor, failureOf, inTurn, KEY, REQUEST, requestOf } from "./support.js";

const TEXT = JSON.stringify(ANSWER);
type Options = ModelOptions & ModelServerOptions;

async function openai(script: Script, options: Options = {}) {
  const server = await modelServer(script, options);
  const env = { OPENAI_API_KEY: KEY, ...options.env, ...server.env };
  return { server, backend: backendFor({ model: "some-model", ...options, env }) };
}

describe.each(["chat", "responses"])("the real SDK over %s", (api) => {
  const connect = (script: Script, options: Options = {}) =>
    openai(script, { ...options, env: { INVARIANTS_OPENAI_API: api } });

  it("sends the prompt, a strict schema and the key, and reports usage", async () => {
    const { server, backend } = await connect(() => reply.withUsage(ANSWER, { input: 900, cached: 300, output: 80 }));
    expect(await backend.ask(REQUEST)).toEqual({
      text: TEXT,
      usage: { requests: 1, input_tokens: 900, cached_input_tokens: 300, output_tokens: 80 },
    });
    expect(server.requests).toMatchObject([
      { api, ...REQUEST, model: "some-model", headers: { authorization: `Bearer ${KEY}` } },
    ]);
    expect(server.requests[0]?.raw).toContain('"strict":true');
    expect(server.requests[0]?.raw.includes('"store":false')).toBe(api === "responses");
  });

  it("hands on an answer that is not JSON as it is, for the caller to reject", async () => {
    const { backend } = await connect(() => "All fine.");
    expect((await backend.ask(REQUEST)).text).toBe("All fine.");
  });

  it.each([
    [
      "a 401",
      reply.httpError(401, { message: `Wrong key ${KEY}` }),
      /HTTP 401: Wrong key \[redacted\]\. Check OPENAI_API_KEY/,
      true,
    ],
    ["an empty account", reply.noCredit(), /credit/, true],
    ["an unknown model", reply.httpError(404), /Check --model/, true],
    ["a redirect", reply.raw(307, "", { location: "/v2" }), /redirects to \/v2/, true],
    ["a 403", reply.httpError(403), /HTTP 403/, false],
    ["a context overflow", reply.overflow(), /too long for this model\. Lower --budget/, false],
    ["a refusal", reply.refusal("No."), /refused to answer: No\./, false],
    ["a cut-off answer, even one that parses", reply.cutOff(ANSWER), /cut off/, false],
    ["an empty answer", " ", /answer was empty/, false],
    ["an error under HTTP 200", reply.raw(200, { error: { message: "No provider" } }), /No provider/, false],
    ["a web page under HTTP 200", reply.raw(200, "<html>Sign in</html>"), /no completion.*Sign in.*\/v1/, false],
    ["an endless answer", "x".repeat(9_000_000), /longer than the limit/, false],
  ])("fails at once on %s", async (_, behaviour, message, isFatal) => {
    const { server, backend } = await connect(() => behaviour);
    const failure = await failureOf(backend.ask(REQUEST));
    expect(failure).toMatchObject({ message: expect.stringMatching(message), isFatal, usage: { requests: 1 } });
    expect(server.requests).toHaveLength(1);
  });

  it("gives up on a lasting 429 or 500 after four attempts", async () => {
    const attempts = [429, 500].map(async (status) => {
      const { server, backend } = await connect(() => reply.httpError(status));
      const { message, usage, isFatal } = await failureOf(backend.ask(REQUEST));
      return [message.includes(`HTTP ${status}`), isFatal, usage.requests, server.requests.length];
    });
    expect(await Promise.all(attempts)).toEqual(Array(2).fill([true, false, 4, 4]));
  });

  it.each([
    ["the headers", reply.hang],
    ["the body", reply.stall],
  ])("stops at the deadline when %s never come", async (_, hang) => {
    const { backend } = await connect(hang, { timeout: 0.3 });
    expect((await failureOf(backend.ask(REQUEST))).message).toMatch(/no answer within 0.3 s.*--timeout/);
  });

  it("fails when the server silently truncates the prompt, and counts what it cost", async () => {
    const { backend } = await connect(() => ANSWER, { contextWindow: 4096 });
    const { message, usage } = await failureOf(backend.ask(requestOf(1000)));
    expect(message).toMatch(/truncated the prompt: it read only 4,096 tokens.*OLLAMA_CONTEXT_LENGTH/);
    expect(usage).toMatchObject({ requests: 1, input_tokens: 4096 });
  });
});

describe("retries", () => {
  it.each([
    ["a 503", reply.httpError(503)],
    ["a dropped connection", reply.hangUp()],
    ["a 502 under HTTP 200", reply.raw(200, { error: { code: 502, message: "Upstream failed" } })],
    ["a quota for each minute", reply.raw(429, [{ error: { message: "Quota exceeded. Please retry in 1s." } }])],
  ])("get past %s", async (_, behaviour) => {
    const { backend } = await openai(inTurn(behaviour, ANSWER));
    expect(await backend.ask(REQUEST)).toMatchObject({ text: TEXT, usage: { requests: 2 } });
  });

  it("wait as long as Retry-After asks", async () => {
    const times: number[] = [];
    const { backend } = await openai(() =>
      times.push(Date.now()) === 1 ? reply.httpError(429, { retryAfter: 1 }) : ANSWER,
    );
    await backend.ask(REQUEST);
    expect(Number(times[1]) - Number(times[0])).toBeGreaterThanOrEqual(1000);
  });

  it.each([3600, new Date(Date.now() + 7_200_000).toUTCString()])(
    "do not start a wait past the deadline",
    async (retryAfter) => {
      const { backend } = await openai(() => reply.httpError(429, { retryAfter }));
      expect((await failureOf(backend.ask(REQUEST))).message).toMatch(/HTTP 429.*past the deadline/);
    },
  );

  it("share the deadline, whose message keeps the earlier failure", async () => {
    const { backend } = await openai(inTurn(reply.httpError(500), reply.hang()), { timeout: 2 });
    expect((await failureOf(backend.ask(REQUEST))).message).toMatch(/within 2 s.*Before that.*HTTP 500/);
  });

  it("end the run when nothing listens", async () => {
    const server = await startModelServer(() => ANSWER);
    await server.close();
    const failure = await failureOf(backendFor({ env: server.env }).ask(REQUEST));
    expect(failure).toMatchObject({ isFatal: true, message: expect.stringMatching(/ECONNREFUSED.*server is running/) });
  });

  it.each([reply.hang(), reply.httpError(429, { retryAfter: 300 })])(
    "end with the reason of an abort",
    async (behaviour) => {
      const { server, backend } = await openai(() => behaviour);
      const stop = new AbortController();
      const asking = backend.ask(REQUEST, stop.signal);
      await until(() => server.requests.length > 0);
      stop.abort(new Error("Enough"));
      await expect(asking).rejects.toThrow("Enough");
    },
  );
});

describe("token counts", () => {
  it.each([null, { input: 0, output: 0 }])("are estimated when the server gives %j", async (usage) => {
    const { backend } = await openai(() => reply.withUsage(ANSWER, usage));
    expect((await backend.ask(requestOf(1000))).usage.input_tokens).toBeGreaterThan(10_000);
  });

  it("may leave out the cached part", async () => {
    const { backend } = await openai(() => reply.withUsage(ANSWER, { input: 30, cached: 14_500 }));
    expect((await backend.ask(requestOf(1000))).usage.input_tokens).toBe(14_530);
  });

  it("may be low for text that packs well", async () => {
    const { backend } = await openai(() => reply.withUsage(ANSWER, { input: 1500 }));
    expect((await backend.ask({ ...REQUEST, prompt: `${" ".repeat(80)}x\n`.repeat(500) })).text).toBe(TEXT);
  });

  it.each([4096, 4000])(
    "reveal a small loss to a window of %i through a second, longer prompt",
    async (contextWindow) => {
      const { server, backend } = await openai(() => ANSWER, { contextWindow });
      expect((await failureOf(backend.ask(requestOf(320)))).message).toMatch(/truncated/);
      expect(server.requests).toHaveLength(2);
    },
  );

  it("are probed without a limit on output where the server takes none", async () => {
    const objection = reply.httpError(400, { message: "Unsupported parameter: 'max_tokens'" });
    const { backend } = await openai(
      inTurn(reply.withUsage(ANSWER, { input: 5000 }), objection, reply.withUsage(ANSWER, { input: 5090 })),
    );
    expect(await backend.ask(requestOf(320))).toMatchObject({ text: TEXT, usage: { requests: 3 } });
  });

  it("may be the size of a window by chance", async () => {
    const { backend } = await openai(
      inTurn(reply.withUsage(ANSWER, { input: 4096 }), reply.withUsage("", { input: 4190 })),
    );
    expect((await backend.ask(requestOf(320))).text).toBe(TEXT);
  });
});

describe("a compatible server", () => {
  const needsModel: Script = ({ model }) => (model ? ANSWER : reply.httpError(400, { message: "model is required" }));

  it("needs neither a key nor a model", async () => {
    const { server, backend } = await openai(() => ANSWER, { model: undefined, env: { OPENAI_API_KEY: undefined } });
    await backend.ask(REQUEST);
    expect(server.requests.map(({ model, headers }) => [model, headers.authorization])).toEqual([
      [undefined, undefined],
    ]);
  });

  it("that insists on a model and has only one is asked for that one", async () => {
    const { server, backend } = await openai(needsModel, { model: undefined, models: ["qwen", "nomic-embed-text"] });
    await backend.ask(REQUEST);
    await backend.ask(REQUEST);
    expect(server.requests.map(({ model }) => model)).toEqual([undefined, "qwen", "qwen"]);
  });

  it("that has several models gets no guess", async () => {
    const { backend } = await openai(needsModel, { model: undefined, models: ["qwen", "llama"] });
    expect(await failureOf(backend.ask(REQUEST))).toMatchObject({
      isFatal: true,
      message: expect.stringMatching(/--model.*qwen, llama/),
    });
  });

  it("that takes no schema gets it in the prompt", async () => {
    const objection = reply.httpError(400, { message: "This response_format type is unavailable" });
    const { server, backend } = await openai(({ raw }) => (raw.includes("response_format") ? objection : ANSWER));
    expect((await backend.ask(REQUEST)).text).toBe(TEXT);
    expect(server.requests[1]?.prompt).toContain(JSON.stringify(REQUEST.schema));
  });

  it.each([
    { object: "error", message: "This model's maximum context length is 4096 tokens." },
    { error: { type: "exceed_context_size_error", message: "Too much" } },
    { error: "the input is too long" },
    { detail: "context window exceeded" },
  ])("is understood when it reports an overflow as %j", async (body) => {
    const { backend } = await openai(() => reply.raw(400, body), { model: undefined });
    expect((await failureOf(backend.ask(REQUEST))).message).toMatch(/Lower --budget/);
  });

  it("may filter an answer under HTTP 200", async () => {
    const { backend } = await openai(() =>
      reply.raw(200, { choices: [{ message: { content: TEXT }, finish_reason: "content_filter" }] }),
    );
    expect((await failureOf(backend.ask(REQUEST))).message).toMatch(/content filter/);
  });

  it("gets the login and the query of its URL, which no message repeats", async () => {
    const server = await modelServer(({ url }) => reply.httpError(400, { message: `Bad request to ${url}` }));
    const OPENAI_BASE_URL = `${server.url.replace("//", "//me:p%40ss@")}/?api-key=${KEY}`;
    const { message } = await failureOf(backendFor({ model: "m", env: { OPENAI_BASE_URL } }).ask(REQUEST));
    expect(server.requests).toMatchObject([
      { url: `/v1/chat/completions?api-key=${KEY}`, headers: { authorization: `Basic ${btoa("me:p@ss")}` } },
    ]);
    expect(message).toContain("api-key=[redacted]");
  });

  it("cannot write to the terminal through an error", async () => {
    const { backend } = await openai(() => reply.httpError(400, { message: "\u001b[2J\n::error::x" }));
    expect((await failureOf(backend.ask(REQUEST))).message).toContain("\\u001b[2J ::error::x");
  });
});

it("forgives spaces around a key, and refuses one that a header cannot hold", async () => {
  const { server, backend } = await openai(() => ANSWER, { env: { OPENAI_API_KEY: ` ${KEY}\r\n` } });
  await backend.ask(REQUEST);
  expect(server.requests[0]?.headers.authorization).toBe(`Bearer ${KEY}`);
  const broken = backendFor({ env: { ...server.env, OPENAI_API_KEY: `${KEY}\nmore` } });
  expect((await failureOf(broken.ask(REQUEST))).message).toMatch(/^OPENAI_API_KEY contains a line break/);
});
