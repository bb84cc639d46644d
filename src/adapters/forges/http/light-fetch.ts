// An audit makes hundreds of small reads, and the web streams of `fetch` take more CPU than all the rest of it.
import { request as http } from "node:http";
import { request as https } from "node:https";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import type { Fetch } from "./send-request.js";

/** As much of `fetch` as `sendRequest` uses, for a read with no proxy. */
export const lightFetch: Fetch = (url, { method, headers, signal }) =>
  new Promise((resolve, reject) => {
    const options = { method, headers: { ...headers, "accept-encoding": "gzip" }, signal };
    const request = (url.protocol === "https:" ? https : http)(url, options, (reply) => {
      const fields = Object.entries(reply.headers).map(([name, value]): [string, string] => [name, String(value)]);
      // A failure reaches whoever reads the body.
      const body = reply.headers["content-encoding"] === "gzip" ? pipeline(reply, createGunzip(), () => {}) : reply;
      resolve({ status: reply.statusCode, headers: new Headers(fields), body } as unknown as Response);
    });
    request.on("error", reject).end();
  });
