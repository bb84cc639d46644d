import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import { expect, onTestFinished, test } from "vitest";
import { allOf, countedPages, linkedPages } from "../../../src/adapters/forges/common/paging.js";
import { Http, type HttpOptions } from "../../../src/adapters/forges/http/http.js";
import { requestedWait } from "../../../src/adapters/forges/http/retry.js";
import { FORGES } from "../../../src/adapters/forges/table.js";

const TOKEN = "a-made-up-token";

function client(url: string, options: HttpOptions = {}): Http {
  return new Http(`${url}/api/v1`, FORGES.gitea.api, TOKEN, { retryDelayMs: 1, ...options });
}

async function serve(handle: RequestListener) {
  const seen: { url: string; at: number }[] = [];
  const server = createServer((request, response) => {
    seen.push({ url: request.url ?? "", at: Date.now() });
    handle(request, response);
  });
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => server.close().closeAllConnections());
  return { server, seen, url: `http://127.0.0.1:${(server.address() as AddressInfo).port}` };
}

test("a read is tried four times, a write once, and the error carries the status", async () => {
  const { url, seen } = await serve((_, response) => response.writeHead(502).end(`{"message": "No ${TOKEN}"}`));
  await expect(client(url).get("x")).rejects.toMatchObject({ status: 502, detail: "No [redacted]" });
  expect(seen).toHaveLength(4);
  await expect(client(url).send("POST", "x", {})).rejects.toMatchObject({ status: 502 });
  expect(seen).toHaveLength(5);
});

test("Retry-After holds back every request, and a write that it turned away is sent again", async () => {
  const { url, seen } = await serve((_, response) =>
    seen.length === 1 ? response.writeHead(429, { "retry-after": "1" }).end("Retry later") : response.end("1"),
  );
  let other: Promise<unknown> | undefined;
  const http: Http = client(url, { warn: () => setImmediate(() => (other = http.get("y"))) });
  expect([await http.send("POST", "x"), await other]).toEqual([1, 1]);
  for (const { at } of seen.slice(1)) expect(at - (seen[0]?.at ?? 0)).toBeGreaterThanOrEqual(1000);
});

test("a wait of an hour is an error, and is not cut short", async () => {
  const { url, seen } = await serve((_, response) => response.writeHead(403, { "retry-after": "3600" }).end());
  await expect(client(url).get("x")).rejects.toThrow("a wait of 3600 s");
  expect(seen).toHaveLength(1);
});

test("each forge's way of asking for a wait is understood", () => {
  const date = "Tue, 01 Sep 2026 00:00:00 GMT";
  const wait = (status: number, headers: Record<string, string>, json: unknown = {}) =>
    requestedWait({ status, headers: new Headers({ date, ...headers }), text: JSON.stringify(json), json }, 0);
  expect([
    wait(503, { "retry-after": "Tue, 01 Sep 2026 00:00:07 GMT" }),
    wait(403, { "x-ratelimit-remaining": "0", "x-ratelimit-reset": String(Date.parse(date) / 1000 + 9) }),
    wait(403, {}, { message: "You have exceeded a secondary rate limit" }),
    wait(200, { "retry-after": "3" }, { errors: [{ type: "RATE_LIMITED" }] }),
    wait(403, { "x-ratelimit-remaining": "5" }),
  ]).toEqual([7000, 9000, 60_000, 3000, null]);
});

test("a reply that stalls halfway meets the deadline", async () => {
  const { url } = await serve((_, response) => response.writeHead(200).write("["));
  await expect(client(url, { timeoutMs: 100 }).get("x")).rejects.toMatchObject({
    status: null,
    message: expect.stringContaining("no reply in"),
  });
});

test("an outage does not cost every queued request its retries, and does not outlast itself", async () => {
  let isDown = true;
  const { url, seen } = await serve((_, response) => response.writeHead(isDown ? 500 : 200).end("1"));
  const http = client(url, { concurrency: 2 });
  const results = await Promise.allSettled(Array.from({ length: 100 }, () => http.get("x")));
  expect(results.filter(({ status }) => status === "rejected")).toHaveLength(100);
  expect(seen.length).toBeLessThan(50);
  isDown = false;
  expect(await http.get("x")).toBe(1);
});

test("neither a redirect nor a Link leads the token to another origin", async () => {
  const other = await serve((_, response) => response.end("[]"));
  const { url } = await serve(({ url: path = "" }, response) => {
    if (path.endsWith("/away")) response.writeHead(302, { location: other.url }).end();
    else if (path.endsWith("/renamed")) response.writeHead(301, { location: "/api/v1/list?page=2" }).end();
    else if (path.endsWith("page=1")) response.writeHead(200, { link: `<${other.url}>; rel="next"` }).end("[1]");
    else response.writeHead(200, { "x-total-count": "2" }).end("[2]");
  });
  const http = client(url);
  await expect(http.get("away")).rejects.toThrow(`It redirects to ${other.url}`);
  expect(await http.get("renamed")).toEqual([2]);
  for (const pages of [linkedPages, countedPages]) expect(await allOf(pages(http, "list"))).toEqual([1, 2]);
  expect(other.seen).toEqual([]);
});

test("a list that is not a list is an error, and one that ignores paging ends", async () => {
  const { url } = await serve(({ url: path = "" }, response) => response.end(path.includes("whole") ? "[1]" : "{}"));
  await expect(allOf(countedPages(client(url), "x"))).rejects.toThrow("not a list");
  expect(await allOf(countedPages(client(url), "whole"))).toEqual([1]);
});

test("the environment's proxy is used", async () => {
  const proxy = await serve((_, response) => response.end("1"));
  const tunnels: string[] = [];
  proxy.server.on("connect", (request, socket) => {
    tunnels.push(request.url ?? "");
    socket.end("HTTP/1.1 403 Forbidden\r\n\r\n");
  });
  await expect(client("https://forge.invalid", { env: { HTTPS_PROXY: proxy.url } }).send("POST", "x")).rejects.toThrow(
    "failed",
  );
  expect(tunnels).toEqual(["forge.invalid:443"]);
});
