import { setTimeout as sleep } from "node:timers/promises";
import pRetry from "p-retry";
import type { Usage } from "../../core/report/report.js";
import { addUsage } from "../../core/report/usage.js";
import { UserError } from "../../util/errors.js";
import { redact } from "../../util/secrets.js";
import { formatBytes, formatNumber, printable, shorten } from "../../util/text.js";
import {
  type Attempt,
  type AttemptContext,
  AttemptError,
  type BackendConfig,
  MAX_ANSWER_BYTES,
  RETRIES,
} from "./attempt.js";
import { BackendError, type ModelReply, type ModelRequest } from "./backend.js";

const FIRST_WAIT_MS = 400;

/** Tries a request until it is answered, cannot be, or runs out of time. One deadline covers attempts and waits. */
export async function askWithinDeadline(
  attempt: Attempt,
  config: BackendConfig,
  request: ModelRequest,
  cancel?: AbortSignal,
): Promise<ModelReply> {
  cancel?.throwIfAborted();
  const usage: Usage = { requests: 0, input_tokens: 0, output_tokens: 0 };
  const stop = new AbortController();
  let previous: AttemptError | undefined;
  function noteRetry(after: AttemptError): void {
    previous = after;
    config.log(`Trying again: ${after.message}`);
  }
  const context: AttemptContext = {
    signal: stop.signal,
    countRequest: () => usage.requests++,
    countRetry(after) {
      usage.requests++;
      noteRetry(after);
    },
    countTokens({ input, output, cached, written }) {
      const cache = { cached_input_tokens: cached, cache_write_tokens: written };
      addUsage(usage, { requests: 0, input_tokens: input, output_tokens: output, ...cache });
    },
  };
  const abort = () => stop.abort();
  const started = performance.now();
  const elapsedMs = () => performance.now() - started;
  const timer = setTimeout(abort, config.timeout * 1000);
  cancel?.addEventListener("abort", abort);

  async function shouldRetry({ error }: { error: Error }): Promise<boolean> {
    if (!(error instanceof AttemptError) || error.extent !== "attempt" || stop.signal.aborted) return false;
    if (elapsedMs() + error.retryAfterMs >= config.timeout * 1000) {
      const wait = formatNumber(error.retryAfterMs / 1000);
      throw new AttemptError(
        `${error.message} It asks for a wait of ${wait} s, which is past the deadline (--timeout).`,
      );
    }
    noteRetry(error);
    await sleep(error.retryAfterMs, undefined, { signal: stop.signal });
    return true;
  }

  try {
    const policy = { retries: RETRIES, minTimeout: FIRST_WAIT_MS, randomize: true, signal: stop.signal, shouldRetry };
    const text = await pRetry(() => attempt(request, context), policy);
    if (text.trim() === "") throw new AttemptError("The answer was empty. Try again, or choose another model.");
    if (Buffer.byteLength(text) > MAX_ANSWER_BYTES) throw answerTooLongError();
    const spent = `${formatNumber(usage.input_tokens)} tokens in, ${formatNumber(usage.output_tokens)} out`;
    config.log(`Answered in ${(elapsedMs() / 1000).toFixed(1)} s: ${spent}`);
    return { text, usage };
  } catch (error) {
    cancel?.throwIfAborted();
    const failure = stop.signal.aborted ? timeoutError(config.timeout, previous) : error;
    if (!(failure instanceof AttemptError || failure instanceof UserError)) throw failure;
    const message = shorten(printable(redact(failure.message, config.env)), 1000);
    if (failure instanceof UserError) throw new BackendError(message, { usage, isFatal: true });
    throw new BackendError(message, {
      usage,
      isFatal: failure.isFatal,
      mayNeedFewerAtOnce: failure.mayNeedFewerAtOnce,
    });
  } finally {
    clearTimeout(timer);
    cancel?.removeEventListener("abort", abort);
  }
}

export function answerTooLongError(): AttemptError {
  return new AttemptError(
    `The answer is longer than the limit of ${formatBytes(MAX_ANSWER_BYTES)}, so it was dropped.`,
  );
}

function timeoutError(seconds: number, previous: AttemptError | undefined): AttemptError {
  const before = previous ? ` Before that: ${previous.message}` : "";
  return new AttemptError(`The request timed out: no answer within ${seconds} s. Allow more with --timeout.${before}`);
}
