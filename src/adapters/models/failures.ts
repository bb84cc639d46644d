// The error messages that all backends share.
import type { ChildResult } from "../../util/process/child.js";
import { redact } from "../../util/secrets.js";
import { AttemptError } from "./attempt.js";
import { redactedExcerpt } from "./keys.js";
import { waitHintMs } from "./wait-hint.js";

/** An error from a model's server, received directly or passed on by an agent CLI. */
export interface ServerError {
  /** The subject of the message, such as "localhost:11434" or "Codex". */
  sender: string;
  status: number | undefined;
  /** The server's own message, with keys already hidden. */
  detail: string;
  /** The error's code and type, where the server gave them. */
  code?: string;
  retryAfterMs?: number;
  /** What to tell the user when the login is refused. */
  howToSignIn: string;
}

const OVERFLOW =
  /context[_ ](length|size|window)|maximum context|prompt[_ ](is )?too[_ ]long|input[_ ](is )?too[_ ](long|large)|exceeds the maximum length|request too large/i;
const NO_CREDIT = /insufficient_quota|exceeded your current quota|quota exceeded|credit balance|usage limit/i;
/** llama.cpp's slots share one context window, and all fail when it is full. */
const SHARED_CONTEXT = /context size has been exceeded|\bkv cache/i;
/** From a router such as OpenRouter, when the model exists but none of its providers takes the request's parameters. */
export const NO_PROVIDER = /no (endpoints?|providers?)\b.{0,60}\b(parameters|support)/i;
const NO_ALLOWED_PROVIDER = /no (allowed providers|endpoints\b.{0,60}\b(policy|restrictions))/i;
/** A quota that is renewed sooner than this is a rate limit. */
const LONGEST_RATE_LIMIT_MS = 3_600_000;
const NO_LOGIN = /invalid_api_key|authentication_(error|failed)|not logged in|(log|sign) ?in again/i;
const NO_MODEL = /model_not_found|\bmodel\b.{0,80}(not found|not exist|is required|not supported)|invalid model/i;
const TEMPORARY = /server_error|rate_limit|overloaded/i;

export function serverFailure(error: ServerError): AttemptError {
  const { sender, status, detail, code = "", howToSignIn } = error;
  const retryAfterMs = error.retryAfterMs || waitHintMs(detail);
  const summary = `${sender} failed${status ? ` with HTTP ${status}` : ""}${detail ? `: ${detail}` : ""}.`;
  const mentions = (pattern: RegExp) => pattern.test(`${code} ${detail}`);
  if (status === 401 || mentions(NO_LOGIN)) return new AttemptError(`${summary} ${howToSignIn}`, "run");
  // Some servers call a per-minute rate limit a quota, but then they also say when to retry.
  const isRenewed = retryAfterMs > 0 && retryAfterMs < LONGEST_RATE_LIMIT_MS && !code.includes("insufficient_quota");
  if (status === 402 || (mentions(NO_CREDIT) && !isRenewed))
    return new AttemptError(`${summary} Check the account's credit and limits.`, "run");
  if (mentions(SHARED_CONTEXT) || ((status ?? 0) >= 500 && mentions(OVERFLOW)))
    return new AttemptError(contextOverflowError(summary).message, "request", { mayNeedFewerAtOnce: true });
  if (status === 413 || mentions(OVERFLOW)) return contextOverflowError(summary);

  const rejection = [401, 403, 408, 429].includes(status ?? 0) ? undefined : detail;
  if (mentions(NO_PROVIDER) || mentions(NO_ALLOWED_PROVIDER)) {
    const advice = "No provider of this model takes the request. Check the account's provider settings.";
    return new AttemptError(`${summary} ${advice}`, "run", { rejection });
  }
  if (status === 404 || mentions(NO_MODEL))
    return new AttemptError(`${summary} Check --model and the server's URL.`, "run", { rejection });
  // Other requests may still succeed: a firewall or a content filter may reject only this prompt.
  if (status === 403) return new AttemptError(`${summary} Check that the account may use this model.`);
  const isTemporary = status === undefined ? mentions(TEMPORARY) : status >= 500 || [408, 409, 429].includes(status);
  return new AttemptError(summary, isTemporary ? "attempt" : "request", { retryAfterMs, rejection });
}

export function isOverflow(detail: string): boolean {
  return OVERFLOW.test(detail);
}

export function contextOverflowError(summary: string): AttemptError {
  return new AttemptError(`${summary} The prompt is too long for this model. Lower --budget, or choose another model.`);
}

export function refusalError(detail: string): AttemptError {
  return new AttemptError(`The model refused to answer${detail ? `: ${detail}` : ""}. Try another model.`);
}

export function cutOffError(reason: string): AttemptError {
  return new AttemptError(`The answer was cut off (${reason}). Lower --budget, or raise the server's limit on output.`);
}

/** Describes how a child process failed, with the end of its stderr. */
export function describeExit(sender: string, { outcome, status, stderr }: ChildResult, env: NodeJS.ProcessEnv): string {
  const how = {
    exited: `exited with status ${status}`,
    killed: "was killed",
    "not started": "could not be started",
    "timed out": "timed out",
    "printed too much": "printed too much",
  }[outcome];
  const detail = redactedExcerpt(redact(stderr, env).trim().slice(-400), env);
  return `${sender} ${how}${detail ? `: ${detail}` : ""}.`;
}
