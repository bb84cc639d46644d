import type OpenAI from "openai";
import { isRecord } from "../../../util/collections.js";
import { listAt, textAt, tryJson, valueAt } from "../../../util/json.js";
import { listSome } from "../../../util/text.js";
import { type Attempt, type AttemptContext, AttemptError, type BackendConfig, tokenCountsOf } from "../attempt.js";
import type { ModelRequest } from "../backend.js";
import { cutOffError, refusalError } from "../failures.js";
import { redactedExcerpt } from "../keys.js";
import { displayUrlOf } from "../server.js";
import { isTokenCountTooLow, mayBeWindow, truncationError } from "../truncation.js";
import { API_STYLES, type Completion, type CompletionRequest } from "./api-styles.js";
import { createClient } from "./client.js";
import type { Endpoint } from "./endpoint.js";
import { bodyFailure, failureFrom } from "./errors.js";
import { refuseShiftedContext } from "./ollama.js";
import { assumedCapabilities, fallbackFor, parametersFor } from "./parameters.js";

const PADDING = "\nThis line only tests the size of the context window.".repeat(8);
/** Reasons to stop that are the server's own trouble, and may be over by the next attempt. */
const SERVER_TROUBLE = /error|abort|insufficient|failed/i;

export function openaiAttempt(config: BackendConfig, endpoint: Endpoint): Attempt {
  const { env, log } = config;
  const { url, isOpenai } = endpoint;
  const apiStyle = API_STYLES[endpoint.api];
  let client: OpenAI | undefined;
  // What earlier responses revealed about the server, kept for later requests.
  let { model } = endpoint;
  let capabilities = assumedCapabilities(endpoint);

  function connect(): OpenAI {
    client ??= createClient(endpoint, env);
    return client;
  }

  async function complete(completionRequest: CompletionRequest, context: AttemptContext): Promise<Completion> {
    const sending = apiStyle.send(connect(), completionRequest, context.signal);
    context.countRequest();
    const response = await sending.catch((error: unknown) => {
      throw failureFrom(error, url, env);
    });
    const raw = await response.text();
    const body = tryJson(raw);
    const completion = apiStyle.read(body);
    const error = valueAt(body, "error") || valueAt(listAt(body, "choices")[0], "error");
    if (error || SERVER_TROUBLE.test(completion?.stoppedBy ?? "")) {
      if (completion) context.countTokens(completion.tokens);
      const stopped = `it stopped in the middle of the answer (${completion?.stoppedBy})`;
      const cause = isRecord(error) ? error : { message: error || stopped };
      throw bodyFailure(completion?.stoppedBy ? { type: "server_error", ...cause } : cause, url, env);
    }
    if (!completion) {
      const sent = redactedExcerpt(raw, env) || "nothing";
      throw new AttemptError(
        `${displayUrlOf(url)} sent no completion, but: ${sent}. Check OPENAI_BASE_URL; most end in /v1.`,
      );
    }
    context.countTokens(tokenCountsOf(completionRequest.prompt, completion.text, completion.tokens));
    return completion;
  }

  /** Sends the request. If the server rejects a part of it or requires a model name, adapts it and sends it again. */
  async function completeWithFallbacks(
    request: ModelRequest,
    context: AttemptContext,
  ): Promise<[CompletionRequest, Completion]> {
    const sent = capabilities;
    const completionRequest = { model, ...parametersFor(request, sent) };
    try {
      return [completionRequest, await complete(completionRequest, context)];
    } catch (error) {
      if (!(error instanceof AttemptError)) throw error;
      const fallback = fallbackFor(error, sent, request.schema, endpoint);
      if (fallback) {
        // Requests that run at the same time get the same rejection, which must count only once.
        if (capabilities === sent) {
          log(`${url.host} ${fallback.why}`);
          capabilities = fallback.capabilities;
        }
      } else if (completionRequest.model === undefined && isRejectionOf(/\bmodel\b(?!'s)/i, error)) {
        model ??= await onlyModel(connect(), url, context.signal);
        log(`${url.host} has one model: ${model}`);
      } else throw error;
      return completeWithFallbacks(request, context);
    }
  }

  /**
   * A prompt that just fills the window may or may not have been cut. It was cut if a longer prompt gets the same token
   * count.
   */
  async function hasFilledWindow(
    completionRequest: CompletionRequest,
    read: number,
    context: AttemptContext,
  ): Promise<boolean> {
    if (isOpenai || !mayBeWindow(read, completionRequest.prompt)) return false;
    log(
      `${url.host} read ${read} tokens, a common context window size, so a longer prompt is sent to test for truncation`,
    );
    const padded = { ...completionRequest, prompt: completionRequest.prompt + PADDING };
    const { tokens } = await complete({ ...padded, maxOutputTokens: 16 }, context).catch((error: unknown) => {
      // Reasoning models behind a gateway take no such limit.
      if (isRejectionOf(/max_\w*tokens/, error)) return complete(padded, context);
      throw error;
    });
    return tokens.input <= read + 4;
  }

  return async (request, context) => {
    const [completionRequest, completion] = await completeWithFallbacks(request, context);
    const { text, refusal, stoppedBy, tokens } = completion;
    if (refusal !== undefined) throw refusalError(redactedExcerpt(refusal, env));
    if (isTokenCountTooLow(tokens.input, request.prompt)) throw truncationError(tokens.input);
    if (stoppedBy === "content_filter") throw refusalError("the server's content filter stopped it");
    if (stoppedBy !== undefined) throw cutOffError(redactedExcerpt(stoppedBy, env));
    await refuseShiftedContext(connect(), completion, context.signal);
    if (await hasFilledWindow(completionRequest, tokens.input, context)) throw truncationError(tokens.input);
    return text;
  };
}

function isRejectionOf(subject: RegExp, error: unknown): boolean {
  return error instanceof AttemptError && error.extent !== "attempt" && subject.test(error.rejection ?? "");
}

async function onlyModel(client: OpenAI, url: URL, signal: AbortSignal): Promise<string> {
  const listing = await client.models.list({ signal }).catch(() => undefined);
  const names = listAt(listing, "data").map((entry) => textAt(entry, "id") ?? "");
  const [only, ...others] = names.filter((name) => !/embed/i.test(name));
  if (only && others.length === 0) return only;
  const offer = only ? ` It has ${listSome([only, ...others], 10)}.` : "";
  throw new AttemptError(`${url.host} needs the name of a model. Pass --model or set INVARIANTS_MODEL.${offer}`, "run");
}
