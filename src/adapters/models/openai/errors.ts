import { APIConnectionError, APIError } from "openai";
import { codeOf, messageOf } from "../../../util/errors.js";
import { numberAt, textAt } from "../../../util/json.js";
import { AttemptError } from "../attempt.js";
import { serverFailure } from "../failures.js";
import { redactedExcerpt } from "../keys.js";

/** Converts an SDK error to an `AttemptError`. Any other error is returned unchanged. */
export function failureFrom(error: unknown, url: URL, env: NodeJS.ProcessEnv): unknown {
  if (error instanceof APIConnectionError) return connectionFailure(error, url, env);
  if (!(error instanceof APIError) || error.status === undefined) return error;
  if (error.status >= 300 && error.status < 400) {
    const target = redactedExcerpt(error.headers?.get("location") ?? "another address", env);
    return new AttemptError(`${url.host} redirects to ${target}. Set OPENAI_BASE_URL to the final address.`, "run");
  }
  const body = { message: error.message.replace(/^\d+ (status code \(no body\))?/, ""), ...codesOf(error) };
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
  return serverFailure({
    sender: url.host,
    status,
    detail: redactedExcerpt(textAt(error, "message") || (typeof error === "string" ? error : ""), env),
    code: Object.values(codesOf(error)).join(" "),
    retryAfterMs: wait,
    howToSignIn: "Check OPENAI_API_KEY.",
  });
}

function codesOf(error: unknown): { code: string; type: string } {
  return { code: textAt(error, "code") ?? "", type: textAt(error, "type") ?? "" };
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
