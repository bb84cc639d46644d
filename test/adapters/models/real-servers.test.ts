import { describe, expect, it } from "vitest";
import type { ModelRequest } from "../../../src/adapters/models/backend.js";
import { hostFields } from "../../../src/adapters/models/openai/api-styles.js";
import { waitHintMs } from "../../../src/adapters/models/wait-hint.js";
import { Dispatcher } from "../../../src/check/model/judge/dispatch.js";
import { type ModelServerOptions, modelServer, reply, type Script } from "../../stand-ins/model/index.js";
import { CONTEXT_EXCEEDED, fromProvider, REJECTIONS, rejecting, sharingContext } from "../../stand-ins/model/quirks.js";
import { ANSWER, backendFor, failureOf, inTurn, REQUEST } from "./support.js";

const TEXT = JSON.stringify(ANSWER);
const NULLABLE: ModelRequest = {
  ...REQUEST,
  schema: { ...REQUEST.schema, properties: { holds: { type: ["boolean", "null"] } } },
};

async function connect(script: Script, model = "qwen", options: ModelServerOptions = {}) {
  const server = await modelServer(script, options);
  const bodies = () => server.requests.map(({ raw }) => JSON.parse(raw));
  return { server, bodies, backend: backendFor({ model, env: server.env }) };
}

describe("a rejected schema", () => {
  it.each([REJECTIONS.lmStudioTypeList, REJECTIONS.geminiTypeList])(
    "is sent without lists of types from then on",
    async (rejection) => {
      const { server, backend } = await connect(rejecting(/"type":\[/, rejection, () => ANSWER));
      await Promise.all([backend.ask(NULLABLE), backend.ask(NULLABLE)]);
      expect(await backend.ask(NULLABLE)).toMatchObject({ text: TEXT, usage: { requests: 1 } });
      expect(server.requests.at(-1)?.schema.properties).toEqual({
        holds: { anyOf: [{ type: "boolean" }, { type: "null" }] },
      });
    },
  );

  it.each([REJECTIONS.lmStudioTypeList, REJECTIONS.noProvider, fromProvider(400, "json_schema is not supported")])(
    "goes in the prompt when no form of it is taken",
    async (rejection) => {
      const { server, backend } = await connect(rejecting(/response_format/, rejection, () => ANSWER));
      expect((await backend.ask(NULLABLE)).text).toBe(TEXT);
      expect(server.requests.at(-1)?.prompt).toContain(JSON.stringify(NULLABLE.schema));
    },
  );

  it("is not blamed on the model's name when no provider takes anything", async () => {
    const { server, backend } = await connect(() => REJECTIONS.noProvider);
    const { message } = await failureOf(backend.ask(REQUEST));
    expect(message).toMatch(/requested parameters\. No provider of this model takes the request\. Check the account's/);
    expect(server.requests).toHaveLength(3);
  });
});

describe("the temperature", () => {
  it("is low for the first vote, and higher for the others", async () => {
    const { bodies, backend } = await connect(() => ANSWER);
    for (const sample of [undefined, "0", "trial 1 0", "1", "2"]) await backend.ask({ ...REQUEST, sample });
    expect(bodies().map(({ temperature }) => temperature)).toEqual([0.1, 0.1, 0.1, 0.7, 0.7]);
  });

  it.each([REJECTIONS.temperature, REJECTIONS.noProvider])("is dropped alone when rejected", async (rejection) => {
    const { server, backend } = await connect(rejecting(/"temperature"/, rejection, () => ANSWER));
    await backend.ask(REQUEST);
    await backend.ask(REQUEST);
    expect(server.requests.map(({ schema }) => schema)).toEqual(Array(3).fill(REQUEST.schema));
  });
});

it.each([
  ["gpt-4.1", { temperature: 0.1 }],
  ["o4-mini", {}],
  ["gpt-5.4", {}],
  ["gpt-5-2025-08-07", {}],
  ["gpt-5.6-terra", { prompt_cache_options: { mode: "explicit" } }],
  ["openai/gpt-6", { prompt_cache_options: { mode: "explicit" } }],
])("%s is sent %j", async (model, expected) => {
  const { bodies, backend } = await connect(() => ANSWER, model);
  await backend.ask(REQUEST);
  const [{ temperature, prompt_cache_options }] = bodies();
  expect({ temperature, prompt_cache_options }).toEqual(expected);
});

it("drops cache options that a gateway does not know", async () => {
  const script = rejecting(/prompt_cache_options/, REJECTIONS.cacheOptions, () => ANSWER);
  const { backend } = await connect(script, "gpt-5.6-terra");
  expect(await backend.ask(REQUEST)).toMatchObject({ text: TEXT, usage: { requests: 2 } });
});

it("asks OpenRouter, and no other server, not to shorten the prompt", () => {
  expect(hostFields("https://openrouter.ai/api/v1")).toMatchObject({
    transforms: [],
    plugins: [{ id: "context-compression", enabled: false }],
  });
  expect(hostFields("http://localhost:11434/v1")).toEqual({});
});

describe("empty content", () => {
  it.each(["reasoning_content", "reasoning"])("is replaced by an answer in %s", async (field) => {
    const { backend } = await connect(() => reply.chat({ content: "\n", [field]: TEXT }));
    expect((await backend.ask(REQUEST)).text).toBe(TEXT);
  });

  it.each([
    ["goes on after its JSON", reply.chat({ content: "", reasoning_content: `${TEXT} Let me check that.` }), /empty/],
    ["was cut off", reply.chat({ content: "", reasoning_content: TEXT }, { finish_reason: "length" }), /cut off/],
  ])("is not replaced by reasoning that %s", async (_, behaviour, message) => {
    const { backend } = await connect(() => behaviour);
    expect((await failureOf(backend.ask(REQUEST))).message).toMatch(message);
  });
});

describe("a failure", () => {
  it("shows the provider's own cause, and is treated by it", async () => {
    const { backend } = await connect(() => fromProvider(400, "prompt is too long: 250000 tokens"));
    expect((await failureOf(backend.ask(REQUEST))).message).toMatch(/returned error: prompt is too long.*--budget/);
  });

  it.each([{}, { error: { message: "Upstream went away" } }])("under HTTP 200 is retried", async (more) => {
    const { backend } = await connect(
      inTurn(reply.chat({ content: "{" }, { finish_reason: "error", ...more }), ANSWER),
    );
    expect(await backend.ask(REQUEST)).toMatchObject({ text: TEXT, usage: { requests: 2 } });
  });

  it.each([
    reply.httpError(429, { message: "Rate limit reached. Please try again in 23m." }),
    reply.raw(429, [{ error: { message: "Quota exceeded.", details: [{ retryDelay: "1380s" }] } }]),
    fromProvider(429, "Retry after 1380 seconds"),
  ])("may give its wait only in the body", async (behaviour) => {
    const { backend } = await connect(() => behaviour);
    expect((await failureOf(backend.ask(REQUEST))).message).toMatch(/a wait of 1,380 s/);
  });

  it.each([
    ["Please try again in 23s.", 23_000],
    ["Please retry in 23.5s", 23_500],
    ["try again in 1m23.4s. Need more tokens?", 83_400],
    ["try again in 450ms", 450],
    ["Your quota will reset after 23s.", 23_000],
    ["Please wait 2 minutes, 5 seconds before retrying", 125_000],
    ["Limit 30000 tokens a minute. Try again later.", 0],
    ["retry 3 times", 0],
  ])("that says %j asks for %i ms", (message, wait) => {
    expect(waitHintMs(message)).toBe(wait);
  });
});

describe("a context window that requests share", () => {
  const sendAll = async (script: Script, requests: number) => {
    const { server, backend } = await connect(script);
    const dispatcher = new Dispatcher({ concurrency: 4 });
    const send = () => dispatcher.send(backend, REQUEST, { stage: "whole", ids: ["A"], files: 0 });
    return { server, outcomes: await Promise.all(Array.from({ length: requests }, send)) };
  };

  it("gets fewer requests at once until they fit", async () => {
    const { outcomes } = await sendAll(
      sharingContext(1, () => ANSWER),
      6,
    );
    expect(outcomes).toEqual(Array(6).fill(TEXT));
  });

  it("is too small if a request fails twice by itself", async () => {
    const { server, outcomes } = await sendAll(() => CONTEXT_EXCEEDED, 1);
    expect(outcomes).toMatchObject([{ message: expect.stringMatching(/Lower --budget/) }]);
    expect(server.requests).toHaveLength(2);
  });
});

it("refuses an answer that outgrew Ollama's window, which its prompt count does not show", async () => {
  const completion = (completion_tokens: number) =>
    reply.chat(
      { content: TEXT },
      {},
      { model: "qwen", system_fingerprint: "fp_ollama", usage: { prompt_tokens: 3500, completion_tokens } },
    );
  const running = { models: [{ name: "qwen:latest", context_length: 4096 }] };
  const { backend } = await connect(inTurn(completion(500), completion(900)), "qwen", { running });
  expect((await backend.ask(REQUEST)).text).toBe(TEXT);
  expect((await failureOf(backend.ask(REQUEST))).message).toMatch(/4,400 tokens.*holds 4,096.*OLLAMA_CONTEXT_LENGTH/);
});
