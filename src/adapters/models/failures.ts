// The ways in which a model fails, worded once for every backend.
import type { ChildResult } from "../../util/process/child.js";
import { AttemptError } from "./attempt.js";
import { hideKeys, redactedExcerpt } from "./keys.js";

/** An error from a model's server, whether we met it ourselves or an agent CLI passed it on. */
export interface ServerError {
  /** The subject of the message, such as "localhost:11434" or "Codex". */
  who: string;
  status: number | undefined;
  /** Already free of keys. */
  said: string;
  /** The error's code and type, where the server gave them. */
  code?: string;
  retryAfterMs?: number;
  /** How to mend a refused login. */
  howToSignIn: string;
}

const OVERFLOW =
  /context[_ ](length|size|window)|maximum context|prompt[_ ](is )?too[_ ]long|input[_ ](is )?too[_ ](long|large)|exceeds the maximum length|request too large/i;
const NO_CREDIT = /insufficient_quota|exceeded your current quota|quota exceeded|credit balance|usage limit/i;
const SOON = /retry in \d/i;
const NO_LOGIN = /invalid_api_key|authentication_(error|failed)|not logged in|(log|sign) ?in again/i;
const NO_MODEL = /model_not_found|\bmodel\b.{0,80}(not found|not exist|is required|not supported)|invalid model/i;
const PASSING = /server_error|rate_limit|overloaded/i;

export function serverFailure({ who, status, said, code = "", retryAfterMs, howToSignIn }: ServerError): AttemptError {
  const what = `${who} failed${status ? ` with HTTP ${status}` : ""}${said ? `: ${said}` : ""}.`;
  const says = (pattern: RegExp) => pattern.test(`${code} ${said}`);
  if (status === 401 || says(NO_LOGIN)) return new AttemptError(`${what} ${howToSignIn}`, "run");
  // Some servers call a limit for each minute a quota, but they also say when it ends.
  const isForGood = says(NO_CREDIT) && (code.includes("insufficient_quota") || !(retryAfterMs || says(SOON)));
  if (status === 402 || isForGood) return new AttemptError(`${what} Check the account's credit and limits.`, "run");
  if (status === 413 || says(OVERFLOW)) return contextOverflowError(what);
  if (status === 404 || says(NO_MODEL)) return new AttemptError(`${what} Check --model and the server's URL.`, "run");
  // Not the end of the run: a firewall or a moderator may object to this prompt alone.
  if (status === 403) return new AttemptError(`${what} Check that the account may use this model.`);
  const mayPass = status === undefined ? says(PASSING) : status >= 500 || [408, 409, 429].includes(status);
  return mayPass ? new AttemptError(what, "attempt", { retryAfterMs }) : new AttemptError(what);
}

export function isOverflow(said: string): boolean {
  return OVERFLOW.test(said);
}

export function contextOverflowError(what: string): AttemptError {
  return new AttemptError(`${what} The prompt is too long for this model. Lower --budget, or choose another model.`);
}

export function refusalError(said: string): AttemptError {
  return new AttemptError(`The model refused to answer${said ? `: ${said}` : ""}. Try another model.`);
}

export function cutOffError(reason: string): AttemptError {
  return new AttemptError(`The answer was cut off (${reason}). Lower --budget, or raise the server's limit on output.`);
}

/** A sentence on a child that did not succeed, with the last that it said. */
export function describeExit(who: string, { ending, status, stderr }: ChildResult, env: NodeJS.ProcessEnv): string {
  const how = {
    exited: `exited with status ${status}`,
    killed: "was killed",
    "not started": "could not be started",
    "timed out": "timed out",
    "printed too much": "printed too much",
  }[ending];
  const said = redactedExcerpt(hideKeys(stderr, env).trim().slice(-400), env);
  return `${who} ${how}${said ? `: ${said}` : ""}.`;
}
