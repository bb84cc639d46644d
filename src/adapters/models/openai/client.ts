import OpenAI, { type ClientOptions } from "openai";
import { Agent, EnvHttpProxyAgent, fetch } from "undici";
import { tryJson, valueAt } from "../../../util/json.js";
import { variable } from "../../../util/process/environment.js";
import { proxiesFor } from "../../../util/process/proxy.js";
import { AttemptError, MAX_ANSWER_BYTES } from "../attempt.js";
import { answerTooLongError } from "../deadline.js";
import { displayUrlOf } from "../server.js";
import type { Endpoint } from "./endpoint.js";

/** Node's own fetch gives up on a silent server after 300 s, which a model on a laptop often needs. */
const NO_TIMEOUTS = { headersTimeout: 0, bodyTimeout: 0 };

/** An SDK client that neither retries nor times out by itself, and takes its key and URL from `env` alone. */
export function createClient({ url, isOpenai }: Endpoint, env: NodeJS.ProcessEnv): OpenAI {
  const key = variable(env, "OPENAI_API_KEY");
  if (key === undefined && isOpenai) {
    throw new AttemptError("The openai backend needs OPENAI_API_KEY, or OPENAI_BASE_URL for a local server.", "run");
  }
  if (key !== undefined && /[^ -~]/.test(key)) {
    throw new AttemptError(
      "OPENAI_API_KEY contains a line break or another character that cannot be part of a key. Copy it again.",
      "run",
    );
  }
  return new OpenAI({
    baseURL: displayUrlOf(url),
    defaultQuery: Object.fromEntries(url.searchParams),
    // The SDK insists on a key, though a local server may want none. The header below is what is sent.
    apiKey: key ?? "none",
    defaultHeaders: { Authorization: key ? `Bearer ${key}` : basicLogin(url) },
    adminAPIKey: null,
    organization: variable(env, "OPENAI_ORG_ID") ?? null,
    project: variable(env, "OPENAI_PROJECT_ID") ?? null,
    maxRetries: 0,
    timeout: 2 ** 31 - 1,
    logLevel: "off",
    fetch: boundedFetch(url, env),
  });
}

function basicLogin({ username, password }: URL): string | null {
  return username ? `Basic ${Buffer.from(unescape(`${username}:${password}`), "latin1").toString("base64")}` : null;
}

/** Reads the whole body, up to a limit, so that the SDK never holds an endless or half-delivered one. */
function boundedFetch(server: URL, env: NodeJS.ProcessEnv): ClientOptions["fetch"] {
  const dispatcher = dispatcherFor(server, env);
  return async (url, { method, headers, body, signal } = {}) => {
    const response = await fetch(String(url), {
      method,
      headers: [...new Headers(headers)],
      body: typeof body === "string" ? body : undefined,
      signal,
      dispatcher,
      // Source code must go only to the server that the user named.
      redirect: "manual",
    });
    const chunks: Uint8Array[] = [];
    let bytes = 0;
    for await (const chunk of response.body ?? []) {
      bytes += chunk.length;
      if (bytes > MAX_ANSWER_BYTES) throw answerTooLongError();
      chunks.push(chunk);
    }
    const text = new TextDecoder().decode(Buffer.concat(chunks));
    const content = response.ok ? text : normaliseErrorBody(text);
    return new Response(content || null, { status: response.status, headers: [...response.headers] });
  };
}

/** The SDK drops an error that is not under `error`. Gemini's comes in a list; vLLM's and FastAPI's come bare. */
function normaliseErrorBody(text: string): string {
  const body = tryJson(text);
  if (body === undefined) return text;
  const first: unknown = Array.isArray(body) ? body[0] : body;
  return JSON.stringify({ error: valueAt(first, "error") ?? first });
}

function dispatcherFor(server: URL, env: NodeJS.ProcessEnv): Agent | EnvHttpProxyAgent {
  const proxies = proxiesFor(server, env);
  if (!proxies) return new Agent(NO_TIMEOUTS);
  try {
    return new EnvHttpProxyAgent({ ...NO_TIMEOUTS, ...proxies });
  } catch {
    throw new AttemptError("HTTPS_PROXY or HTTP_PROXY is not a proxy's URL. Write it as http://host:port.", "run");
  }
}
