// A model's server on loopback. It speaks the real protocols; a script decides what the "model" says.

import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { estimateTokens } from "../../../src/adapters/models/backend.js";
import { mayBeWindow } from "../../../src/adapters/models/truncation.js";
import { sum } from "../../../src/util/collections.js";
import { textAt, tryJson } from "../../../src/util/json.js";
import { PROTOCOLS, type StreamEvent } from "./protocols.js";
import { actionOf, type Script, type SeenRequest } from "./script.js";

export { reply, type Script, type SeenRequest } from "./script.js";

const JSON_TYPE = { "content-type": "application/json" };
/** What a chat template adds to every prompt. */
const TEMPLATE_TOKENS = 12;

export interface ModelServerOptions {
  /** What `GET /v1/models` lists. */
  models?: string[];
  /** Reads no more tokens than this and does not say so, as Ollama does. */
  contextWindow?: number;
  /** The body of Ollama's `GET /api/ps`. */
  running?: object;
}

export interface ModelServer {
  /** Ends in /v1. */
  url: string;
  /** Makes the `openai` backend use this server. */
  env: { OPENAI_BASE_URL: string };
  requests: SeenRequest[];
  /** The size of all request bodies so far. */
  readonly bytesReceived: number;
  /** Requests whose connection is still waiting for an answer. */
  readonly underWay: number;
  /** The most requests that were under way at once. */
  readonly mostAtOnce: number;
  /** Rejects with the first error that the script threw, so that a failed `expect` inside it is not lost. */
  close(): Promise<void>;
}

export async function startModelServer(script: Script, options: ModelServerOptions = {}): Promise<ModelServer> {
  const requests: SeenRequest[] = [];
  const thrown: unknown[] = [];
  let underWay = 0;
  let mostAtOnce = 0;

  async function serve(request: IncomingMessage, response: ServerResponse): Promise<unknown> {
    const { url = "", headers } = request;
    const [path = ""] = url.split("?");
    if (path === "/v1/models" && options.models) {
      const data = options.models.map((id) => ({ id, object: "model" }));
      return response.writeHead(200, JSON_TYPE).end(JSON.stringify({ object: "list", data }));
    }
    if (path === "/api/ps" && options.running) return send(response, options.running);
    const protocol = PROTOCOLS[path];
    if (!protocol || request.method !== "POST") return response.writeHead(404).end("404 page not found");
    const raw = await text(request).catch(() => null);
    if (raw === null) return;

    const body = tryJson(raw);
    const model = textAt(body, "model") || undefined;
    const seen = { ...protocol.read(body), model, headers, url, raw, bytes: Buffer.byteLength(raw) };
    requests.push(seen);
    mostAtOnce = Math.max(mostAtOnce, ++underWay);
    response.once("close", () => underWay--);

    const action = actionOf(await script(seen));
    switch (action.kind) {
      case "hang":
        return;
      case "stall":
        return response.writeHead(200, JSON_TYPE).flushHeaders();
      case "hang up":
        return response.destroy();
      case "http":
        return response.writeHead(action.status, { ...JSON_TYPE, ...action.headers }).end(action.body);
    }
    const given = action.kind === "answer" ? action.usage : undefined;
    const output = estimateTokens("text" in action ? action.text : JSON.stringify(action.input));
    const counts =
      given === null ? null : { input: tokensRead(seen, options), output, cached: 0, written: 0, ...given };
    return send(response, protocol.write(action, counts, body));
  }

  const server = createServer((request, response) => {
    serve(request, response).catch((error) => {
      thrown.push(error);
      response.writeHead(400, JSON_TYPE).end(JSON.stringify({ error: { message: `The script threw: ${error}` } }));
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/v1`;
  return {
    url,
    env: { OPENAI_BASE_URL: url },
    requests,
    get bytesReceived() {
      return sum(requests, ({ bytes }) => bytes);
    },
    get underWay() {
      return underWay;
    },
    get mostAtOnce() {
      return mostAtOnce;
    },
    async close() {
      server.close().closeAllConnections();
      if (thrown.length > 0) throw thrown[0];
    },
  };
}

function tokensRead({ prompt }: SeenRequest, { contextWindow = Number.POSITIVE_INFINITY }: ModelServerOptions): number {
  let tokens = estimateTokens(prompt) + TEMPLATE_TOKENS;
  // A count that looked like a full window by chance would add a request to a test that counts them.
  while (mayBeWindow(tokens, prompt)) tokens++;
  return Math.min(tokens, contextWindow);
}

function send(response: ServerResponse, body: object | StreamEvent[]): unknown {
  if (!Array.isArray(body)) return response.writeHead(200, JSON_TYPE).end(JSON.stringify(body));
  const events = body.map((event) => `event: ${event.type}\ndata: ${JSON.stringify(event)}\n\n`);
  return response.writeHead(200, { "content-type": "text/event-stream" }).end(events.join(""));
}
