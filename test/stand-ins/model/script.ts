// What a test tells the stand-in to do, in terms that hold for every protocol.
import type { IncomingHttpHeaders } from "node:http";

export interface SeenRequest {
  api: "chat" | "responses" | "messages";
  /** The text of the user's messages. An agent CLI adds some of its own. */
  prompt: string;
  schema: Record<string, unknown>;
  model: string | undefined;
  /** The names of the tools on offer. */
  tools: string[];
  /** What the tools that were called so far gave back. */
  toolResults: string[];
  headers: IncomingHttpHeaders;
  url: string;
  /** The body as it came. */
  raw: string;
  bytes: number;
}

export type Action =
  | { kind: "answer"; text: string; usage?: Partial<Counts> | null }
  | { kind: "refusal"; text: string }
  | { kind: "cut off"; text: string }
  | { kind: "tool"; name: string; input: object | string }
  | { kind: "http"; status: number; body: string; headers: Record<string, string> }
  | { kind: "hang" | "stall" | "hang up" };

export interface Counts {
  input: number;
  output: number;
  cached: number;
  written: number;
}

/** Anything but a plain answer. */
export class Behaviour {
  constructor(readonly action: Action) {}
}

/** Returns a `Behaviour`, a string to send as the answer, or any other value to send as JSON. It may be async. */
export type Script = (request: SeenRequest) => unknown;

export function actionOf(result: unknown): Action {
  return result instanceof Behaviour ? result.action : { kind: "answer", text: asText(result) };
}

function asText(answer: unknown): string {
  return typeof answer === "string" ? answer : JSON.stringify(answer);
}

const ERRORS: Record<number, [code: string, message: string]> = {
  400: ["invalid_request_error", "The request is not valid."],
  401: ["invalid_api_key", "Incorrect API key provided."],
  404: ["model_not_found", "The model does not exist."],
  429: ["rate_limit_exceeded", "Rate limit reached."],
};

function raw(status: number, body: unknown, headers: Record<string, string> = {}): Behaviour {
  return new Behaviour({ kind: "http", status, body: asText(body), headers });
}

function httpError(status: number, given: { code?: string; message?: string; retryAfter?: number | string } = {}) {
  const [usualCode, usualMessage] = ERRORS[status] ?? ["server_error", "The server had an error."];
  const { code = usualCode, message = usualMessage, retryAfter } = given;
  const headers: Record<string, string> = retryAfter === undefined ? {} : { "retry-after": String(retryAfter) };
  return raw(status, { type: "error", error: { type: code, code, message, param: null } }, headers);
}

export const reply = {
  /** An error in the usual shape. */
  httpError,
  /** Any status and body. */
  raw,
  noCredit: () => httpError(429, { code: "insufficient_quota", message: "You exceeded your current quota." }),
  overflow: () =>
    httpError(400, { code: "context_length_exceeded", message: "prompt is too long: 250000 tokens > 200000 maximum" }),
  refusal: (text = "I cannot help with that.") => new Behaviour({ kind: "refusal", text }),
  /** Stops for lack of output tokens, after this much. */
  cutOff: (answer: unknown = '{"results": [') => new Behaviour({ kind: "cut off", text: asText(answer) }),
  /** An answer with other usage figures than the true ones, or with none. */
  withUsage: (answer: unknown, usage: Partial<Counts> | null) =>
    new Behaviour({ kind: "answer", text: asText(answer), usage }),
  /** Calls one of an agent CLI's tools. Its result comes with the next request. Codex's `exec` takes a script. */
  tool: (name: string, input: object | string) => new Behaviour({ kind: "tool", name, input }),
  /** A Chat Completions reply with these fields in its message, its choice and its body. */
  chat: (message: object, choice: object = {}, body: object = {}) =>
    raw(200, {
      choices: [{ index: 0, message: { role: "assistant", ...message }, finish_reason: "stop", ...choice }],
      ...body,
    }),
  /** Never answers. */
  hang: () => new Behaviour({ kind: "hang" }),
  /** Sends the headers, and never the body. */
  stall: () => new Behaviour({ kind: "stall" }),
  hangUp: () => new Behaviour({ kind: "hang up" }),
};
