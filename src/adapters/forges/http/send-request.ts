// One request and its reply, with no retries.

import { UserError } from "../../../util/errors.js";
import { MIB } from "../../../util/files.js";
import { tryJson } from "../../../util/json.js";
import { proxiesFor } from "../../../util/process/proxy.js";

/** A reply that has been read to its end. */
export interface RawReply {
  status: number;
  headers: Headers;
  text: string;
  /** Undefined when the text is not JSON. */
  json: unknown;
}

export interface OutgoingRequest {
  method: string;
  headers: Record<string, string>;
  body: string | undefined;
  signal: AbortSignal;
}

export type Fetch = (url: URL, request: OutgoingRequest & { redirect: "manual" }) => Promise<Response>;

const MAX_REDIRECTS = 3;
const REPLY_LIMIT = 64 * MIB;

/** Node's own fetch ignores HTTPS_PROXY, which git obeys. */
export async function fetchFor(server: URL, env: NodeJS.ProcessEnv): Promise<Fetch> {
  const proxies = proxiesFor(server, env);
  if (!proxies) return fetch;
  if (
    ![proxies.httpProxy, proxies.httpsProxy].every((url) => url === "" || (/^https?:/i.test(url) && URL.canParse(url)))
  ) {
    throw new UserError("HTTPS_PROXY or HTTP_PROXY is not a proxy's URL. Write it as http://host:port.");
  }
  const undici = await import("undici");
  const dispatcher = new undici.EnvHttpProxyAgent(proxies);
  return (url, request) => undici.fetch(url, { ...request, dispatcher }) as unknown as Promise<Response>;
}

/** Follows redirects within the origin, as after a repository's rename. One to elsewhere is given back as it is. */
export async function sendRequest(send: Fetch, url: URL, request: OutgoingRequest, hops = 0): Promise<RawReply> {
  const response = await send(url, { ...request, redirect: "manual" });
  const { status, headers } = response;
  const text = await readText(response);
  // Only 307 and 308 keep the method of a write.
  const isFollowed = status === 307 || status === 308 || (request.method === "GET" && status >= 301 && status <= 303);
  const next = isFollowed ? new URL(headers.get("location") ?? "", url) : null;
  if (next?.origin === url.origin && hops < MAX_REDIRECTS) return sendRequest(send, next, request, hops + 1);
  return { status, headers, text, json: tryJson(text) };
}

async function readText({ body }: Response): Promise<string> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body ?? []) {
    size += chunk.length;
    if (size > REPLY_LIMIT) throw new Error("the reply is larger than the limit of 64 MiB");
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}
