// How to send a request and read its response in each of the two APIs: Chat Completions and Responses.
import type OpenAI from "openai";
import { listAt, numberAt, ofType, textAt, valueAt } from "../../../util/json.js";
import type { TokenCounts } from "../attempt.js";

export interface CompletionRequest {
  /** When undefined, a server that runs one model uses that one. */
  model: string | undefined;
  prompt: string;
  /** Undefined for a server that cannot enforce one. */
  schema: Record<string, unknown> | undefined;
  /** Fields that both APIs spell the same way. */
  extra: { temperature?: number; prompt_cache_options?: { mode: "explicit" } };
  maxOutputTokens?: number;
}

export interface Completion {
  text: string;
  refusal?: string;
  /** Why the model stopped before the end, if it did. */
  stoppedBy?: string;
  /** As reported: zero when the server gave none. */
  tokens: TokenCounts;
  /** What the server calls the model, and itself. */
  model?: string;
  fingerprint?: string;
}

export interface ApiStyle {
  send(client: OpenAI, completionRequest: CompletionRequest, signal: AbortSignal): Promise<Response>;
  /** Undefined when the body is not an answer of this API. */
  read(body: unknown): Completion | undefined;
}

const FORMAT = { name: "invariant_results", strict: true };
/** OpenRouter would otherwise drop the middle of a long prompt, or pick a provider that ignores the schema. */
const OPENROUTER = {
  transforms: [],
  plugins: [{ id: "context-compression", enabled: false }],
  provider: { require_parameters: true },
};
const UNFINISHED = /length|max_|content_filter|error|abort|insufficient|safety|recitation/i;

/** The fields that only the server at this URL needs. */
export function hostFields(baseUrl: string): object {
  return /(^|\.)openrouter\.ai$/.test(new URL(baseUrl).hostname) ? OPENROUTER : {};
}

const chat: ApiStyle = {
  send(client, { model, prompt, schema, extra, maxOutputTokens }, signal) {
    const body = {
      model: model as string,
      messages: [{ role: "user" as const, content: prompt }],
      response_format: schema && { type: "json_schema" as const, json_schema: { ...FORMAT, schema } },
      max_tokens: maxOutputTokens,
      ...extra,
      ...hostFields(client.baseURL),
    };
    return client.chat.completions.create(body, { signal }).asResponse();
  },
  read(body) {
    const [choice] = listAt(body, "choices");
    if (choice === undefined) return undefined;
    const message = valueAt(choice, "message");
    const reason = textAt(choice, "finish_reason") ?? "";
    const content = textAt(message, "content") ?? textOf(ofType(listAt(message, "content"), "text"));
    return {
      text: content.trim() ? content : answerIn(textAt(message, "reasoning_content") ?? textAt(message, "reasoning")),
      refusal: textAt(message, "refusal") || (reason === "refusal" ? "" : undefined),
      stoppedBy: UNFINISHED.test(reason) ? reason : undefined,
      tokens: reportedTokens(body, "prompt_tokens", "completion_tokens"),
      model: textAt(body, "model") ?? undefined,
      fingerprint: textAt(body, "system_fingerprint") ?? undefined,
    };
  },
};

const responses: ApiStyle = {
  send(client, { model, prompt, schema, extra, maxOutputTokens }, signal) {
    const body = {
      model,
      input: [{ role: "user" as const, content: prompt }],
      text: schema && { format: { type: "json_schema" as const, ...FORMAT, schema } },
      max_output_tokens: maxOutputTokens,
      store: false,
      ...extra,
      ...hostFields(client.baseURL),
    };
    return client.responses.create(body, { signal }).asResponse();
  },
  read(body) {
    if (!Array.isArray(valueAt(body, "output"))) return undefined;
    // Earlier messages are commentary, though they may match the schema too.
    const parts = listAt(ofType(listAt(body, "output"), "message").at(-1), "content");
    const [refusal] = ofType(parts, "refusal");
    const status = textAt(body, "status") || "completed";
    const content = textOf(ofType(parts, "output_text"));
    const reasoning = listAt(ofType(listAt(body, "output"), "reasoning").at(-1), "content");
    return {
      text: content.trim() ? content : answerIn(textOf(reasoning)),
      refusal: refusal === undefined ? undefined : (textAt(refusal, "refusal") ?? ""),
      stoppedBy: status === "completed" ? undefined : textAt(body, "incomplete_details.reason") || status,
      tokens: reportedTokens(body, "input_tokens", "output_tokens"),
    };
  },
};

export const API_STYLES = { chat, responses };

/**
 * LM Studio and others report a reasoning model's whole output as reasoning when a schema is enforced. Reasoning that
 * goes on after its JSON had only a draft.
 */
function answerIn(reasoning: string | null): string {
  return reasoning && /\}\s*(```)?$/.test(reasoning.trimEnd().slice(-100)) ? reasoning : "";
}

function textOf(parts: readonly unknown[]): string {
  return parts.map((part) => textAt(part, "text") ?? "").join("");
}

function reportedTokens(body: unknown, inputKey: string, outputKey: string): TokenCounts {
  const usage = valueAt(body, "usage");
  const input = numberAt(usage, inputKey) ?? 0;
  const cached =
    numberAt(usage, `${inputKey}_details.cached_tokens`) ||
    numberAt(usage, "prompt_cache_hit_tokens") ||
    (numberAt(usage, "cache_read_input_tokens") ?? 0);
  const written =
    numberAt(usage, `${inputKey}_details.cache_write_tokens`) || (numberAt(usage, "cache_creation_input_tokens") ?? 0);
  // OpenAI counts cached tokens within the input. A server that reports more of them than input counts them separately.
  const total = cached + written > input ? input + cached + written : input;
  return { input: total, output: numberAt(usage, outputKey) ?? 0, cached, written };
}
