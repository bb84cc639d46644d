// The webhook and health server. A webhook only triggers a poll: what is reviewed always comes from the forge's API.
import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { type Delivery, isSigned } from "../../adapters/forges/webhook.js";
import { codeOf, messageOf, UserError } from "../../util/errors.js";
import { MIB } from "../../util/files.js";

export const DELIVERY_LIMIT = MIB;
const REQUEST_MS = 15_000;
const MAX_CONNECTIONS = 64;

export interface ListenOptions {
  /** The default is loopback. */
  host?: string;
  port: number;
  /** Without it, every delivery is refused. */
  secret?: string;
}

export interface Handlers {
  health(): { isOk: boolean; body: object };
  deliver(delivery: Delivery): void;
}

type HttpAnswer = [status: number, body: object];

export async function serve(listening: ListenOptions, handlers: Handlers): Promise<{ url: string; close(): void }> {
  const { host = "127.0.0.1", port, secret } = listening;
  const limits = { requestTimeout: REQUEST_MS, headersTimeout: REQUEST_MS, connectionsCheckingInterval: 5000 };
  const server = createServer(limits, (request, response) => {
    handleRequest(request, secret, handlers).then(
      ([status, body]) =>
        response.writeHead(status, { "content-type": "application/json" }).end(`${JSON.stringify(body)}\n`),
      () => response.destroy(),
    );
  });
  server.maxConnections = MAX_CONNECTIONS;
  try {
    await once(server.listen(port, host), "listening");
  } catch (error) {
    const why = codeOf(error) === "EADDRINUSE" ? "the port is in use" : messageOf(error);
    throw new UserError(`Cannot listen on ${host}:${port}: ${why}. Check --host and --port.`);
  }
  return {
    url: `http://${host.includes(":") ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    close: () => server.close().closeAllConnections(),
  };
}

async function handleRequest(
  request: IncomingMessage,
  secret: string | undefined,
  handlers: Handlers,
): Promise<HttpAnswer> {
  const [path = ""] = (request.url ?? "").split("?");
  if (request.method === "GET" || request.method === "HEAD") {
    if (!/^\/healthz?$/.test(path)) return [404, { error: "The routes are GET /health and POST /webhook." }];
    const { isOk, body } = handlers.health();
    return [isOk ? 200 : 503, body];
  }
  // A proxy may put any path in front, so a delivery is known by its method and its signature.
  if (request.method !== "POST") return [405, { error: "Use GET or POST." }];
  const body = await readBody(request);
  if (!body) return [413, { error: "The delivery is larger than the limit of 1 MiB." }];
  if (!secret) return [403, { error: "No webhook secret is set." }];
  const delivery = { headers: request.headers, body };
  if (!isSigned(delivery, secret)) return [401, { error: "The signature is missing or wrong." }];
  handlers.deliver(delivery);
  return [202, { accepted: true }];
}

/** Null past the limit. The rest is then dropped as it comes, so that the sender still gets its answer. */
function readBody(request: IncomingMessage): Promise<Buffer | null> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    if (Number(request.headers["content-length"]) > DELIVERY_LIMIT) resolve(null);
    request.on("data", (chunk: Buffer) => {
      size += chunk.length;
      if (size > DELIVERY_LIMIT) resolve(null);
      else chunks.push(chunk);
    });
    request.on("end", () => resolve(Buffer.concat(chunks))).on("error", reject);
  });
}
