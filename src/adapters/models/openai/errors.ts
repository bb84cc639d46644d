import { APIConnectionError, APIError } from "openai";
import { codeOf, messageOf } from "../../../util/errors.js";
import { listAt, numberAt, textAt, tryJson, valueAt } from "../../../util/json.js";
import { AttemptError } from "../attempt.js";
import { serverFailure } from "../failures.js";
import { redactedExcerpt } from "../keys.js";
import { waitHintMs } from "../wait-hint.js";

/** Converts an SDK error to an `AttemptError`. Any other error is returned unchanged. */
export function failureFrom(error: unknown, url: URL, env: NodeJS.ProcessEnv): unknown {
  if (error instanceof APIConnectionError) return connectionFailure(error, url, env);
  if (!(error instanceof APIError) || error.status === undefined) return error;
  if (error.status >= 300 && error.status < 400) {
    const target = redactedExcerpt(error.headers?.get("location") ?? "another address", env);
    return new AttemptError(`${url.host} redirects to ${target}. Set OPENAI_BASE_URL to the final address.`, "run");
  }
  const body = error.error || error.message.replace(/^\d+ (status code \(no body\))?/, "");
  return bodyFailure(body, url, env, error.status, retryAfterMs(error.headers));
}

/** The failure in an `error` object, which some servers send under HTTP 200 with the true status as its code. */
export function bodyFailure(
  error: unknown,
  url: URL,
  env: NodeJS.ProcessEnv,
  status = numberAt(error, "code") || undefined,
  wait = 0,
): AttemptError {
  // OpenRouter says only "Provider returned error", and passes on the provider's own reply beside that.
  const raw = valueAt(error, "metadata.raw");
  const reply = typeof raw === "string" ? (tryJson(raw) ?? raw) : raw;
  const upstream = Array.isArray(reply) ? reply[0] : reply;
  const causes = [error, valueAt(upstream, "error") ?? upstream].filter(Boolean);
  const message = causes.map(wordsOf).join(": ");
  // Gemini gives the wait in a field of its own.
  const delays = causes.flatMap((cause) => listAt(cause, "details")).map((one) => textAt(one, "retryDelay"));
  return serverFailure({
    sender: url.host,
    status,
    detail: redactedExcerpt(message, env),
    code: causes.flatMap((cause) => [textAt(cause, "code"), textAt(cause, "type")]).join(" "),
    retryAfterMs: wait || waitHintMs(message) || waitHintMs(`retry in ${delays.find(Boolean)}`),
    howToSignIn: "Check OPENAI_API_KEY.",
  });
}

function wordsOf(error: unknown): string {
  return typeof error === "string" ? error : (textAt(error, "message") ?? JSON.stringify(error));
}

function connectionFailure(error: Error, url: URL, env: NodeJS.ProcessEnv): AttemptError {
  let cause = error;
  while (cause.cause instanceof Error) cause = cause.cause;
  if (cause instanceof AttemptError) return cause;
  const why = redactedExcerpt(messageOf(cause) || (codeOf(cause) ?? ""), env);
  const message = `The connection to ${url.host} failed: ${why}. Check that the server is running and that OPENAI_BASE_URL is correct.`;
  const code = codeOf(cause) ?? "";
  if (/ENOTFOUND|CERT|SSL|VERIFY/.test(code)) return new AttemptError(message, "run");
  return new AttemptError(message, "attempt", { isFatal: /ECONNREFUSED|UNREACH|EAI_AGAIN/.test(code) });
}

function retryAfterMs(headers: Headers | undefined): number {
  const after = headers?.get("retry-after") ?? "";
  const waits = [Number(headers?.get("retry-after-ms")), Number(after) * 1000];
  if (Number.isNaN(Number(after))) waits.push(Date.parse(after) - Date.now());
  return waits.find((wait) => wait > 0) ?? 0;
}
