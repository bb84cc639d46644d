import { STATUS_CODES } from "node:http";
import { textAt, valueAt } from "../../../util/json.js";
import { oneLine } from "../../../util/text.js";
import type { RawReply } from "./send-request.js";

const MINUTE = 60_000;

/** How long a reply asks the client to wait, in milliseconds. Null when the reply is not a rate limit. */
export function requestedWait({ status, headers, text, json }: RawReply, now: number): number | null {
  // GitHub's GraphQL reports its rate limit with status 200.
  const errors = valueAt(json, "errors");
  const isLimited = Array.isArray(errors) && errors.some((error) => /^RATE_LIMIT/.test(textAt(error, "type") ?? ""));
  if (!isLimited && ![403, 429, 503].includes(status)) return null;
  // Times are compared with the server's clock, since ours may be off.
  const serverNow = Date.parse(headers.get("date") ?? "") || now;
  const after = headers.get("retry-after")?.trim() ?? "";
  if (/^\d+(\.\d+)?$/.test(after)) return Number(after) * 1000;
  if (Date.parse(after) > 0) return Math.max(0, Date.parse(after) - serverNow);
  const limit = (name: string) => headers.get(`x-ratelimit-${name}`) ?? headers.get(`ratelimit-${name}`);
  const reset = Number(limit("reset"));
  if (limit("remaining") === "0" && reset > 0) return Math.max(0, reset * 1000 - serverNow);
  if (isLimited || /secondary rate limit|abuse detection/i.test(text)) return MINUTE;
  return status === 429 ? 2000 : null;
}

/** The forge's error message in a failed reply. */
export function detailOf({ status, text, json }: RawReply): string {
  const messages = ["message", "error", "errors"].map((field) => valueAt(json, field)).filter(Boolean);
  const message = messages.map((part) => (typeof part === "string" ? part : JSON.stringify(part))).join(" ");
  return oneLine(message || (/^\s*[<{]/.test(text) ? "" : text)) || (STATUS_CODES[status] ?? "");
}
