import type OpenAI from "openai";
import { APIError } from "openai";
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

const PADDING = "\nThis line only tests the size of the context window.".repeat(8);

export function openaiAttempt(config: BackendConfig, endpoint: Endpoint): Attempt {
  const { env, log } = config;
  const { url, isOpenai } = endpoint;
  const apiStyle = API_STYLES[endpoint.api];
  let client: OpenAI | undefined;
  // What earlier responses revealed about the server, kept for later requests.
  let { model } = endpoint;
  let takesSchema = true;

  function connect(): OpenAI {
    client ??= createClient(endpoint, env);
    return client;
  }

  async function complete(completionRequest: CompletionRequest, context: AttemptContext): Promise<Completion> {
    const sending = apiStyle.send(connect(), completionRequest, context.signal);
    context.countRequest();
    const raw = await (await sending).text();
    const body = tryJson(raw);
    const error = valueAt(body, "error") || valueAt(listAt(body, "choices")[0], "error");
    if (error) throw bodyFailure(error, url, env);
    const completion = apiStyle.read(body);
    if (!completion) {
      const sent = redactedExcerpt(raw, env) || "nothing";
      throw new AttemptError(
        `${displayUrlOf(url)} sent no completion, but: ${sent}. Check OPENAI_BASE_URL; most end in /v1.`,
      );
    }
    context.countTokens(tokenCountsOf(completionRequest.prompt, completion.text, completion.tokens));
    return completion;
  }

  /** Sends the request. If the server rejects the schema or requires a model name, adapts it and sends it again. */
  async function completeWithFallbacks(
    { prompt, schema }: ModelRequest,
    context: AttemptContext,
  ): Promise<[CompletionRequest, Completion]> {
    const promptWithSchema = () =>
      `${prompt}\n\nAnswer with JSON alone, matching this schema:\n${JSON.stringify(schema)}`;
    const completionRequest = takesSchema
      ? { model, prompt, schema }
      : { model, prompt: promptWithSchema(), schema: undefined };
    try {
      return [completionRequest, await complete(completionRequest, context)];
    } catch (error) {
      if (isOpenai) throw error;
      if (
        completionRequest.schema &&
        isRejectionOf(/response_format|json_schema|text\.format|structured output/i, error)
      ) {
        log(`${url.host} does not take a schema, so it goes in the prompt`);
        takesSchema = false;
      } else if (
        completionRequest.model === undefined &&
        isRejectionOf(/\bmodel\b(?!'s)/i, error, /context|too long/i)
      ) {
        model ??= await onlyModel(connect(), url, context.signal);
        log(`${url.host} has one model: ${model}`);
      } else throw error;
      return completeWithFallbacks({ prompt, schema }, context);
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
    try {
      const [completionRequest, { text, refusal, stoppedBy, tokens }] = await completeWithFallbacks(request, context);
      if (refusal !== undefined) throw refusalError(redactedExcerpt(refusal, env));
      if (isTokenCountTooLow(tokens.input, request.prompt)) throw truncationError(tokens.input);
      if (stoppedBy === "content_filter") throw refusalError("the server's content filter stopped it");
      if (stoppedBy !== undefined) throw cutOffError(redactedExcerpt(stoppedBy, env));
      if (await hasFilledWindow(completionRequest, tokens.input, context)) throw truncationError(tokens.input);
      return text;
    } catch (error) {
      throw failureFrom(error, url, env);
    }
  };
}

function isRejectionOf(subject: RegExp, error: unknown, unless?: RegExp): boolean {
  if (!(error instanceof APIError) || ![400, 404, 422].includes(error.status)) return false;
  return subject.test(error.message) && !unless?.test(error.message);
}

async function onlyModel(client: OpenAI, url: URL, signal: AbortSignal): Promise<string> {
  const listing = await client.models.list({ signal }).catch(() => undefined);
  const names = listAt(listing, "data").map((entry) => textAt(entry, "id") ?? "");
  const [only, ...others] = names.filter((name) => !/embed/i.test(name));
  if (only && others.length === 0) return only;
  const offer = only ? ` It has ${listSome([only, ...others], 10)}.` : "";
  throw new AttemptError(`${url.host} needs the name of a model. Pass --model or set INVARIANTS_MODEL.${offer}`, "run");
}
