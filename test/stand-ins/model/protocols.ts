// The wire formats: Chat Completions, Responses (whole, or streamed for Codex) and Anthropic's Messages.

import { randomUUID } from "node:crypto";
import { isRecord } from "../../../src/util/collections.js";
import { listAt, ofType, textAt, tryJson, valueAt } from "../../../src/util/json.js";
import type { Action, Counts, SeenRequest } from "./script.js";

export type Turn = Extract<Action, { kind: "answer" | "refusal" | "cut off" | "tool" }>;
export type StreamEvent = { type: string } & Record<string, unknown>;

export interface Protocol {
  read(body: unknown): Pick<SeenRequest, "api" | "prompt" | "schema" | "tools" | "toolResults">;
  /** One JSON body, or the events of a stream. */
  write(turn: Turn, counts: Counts | null, body: unknown): object | StreamEvent[];
}

const newId = (prefix: string) => `${prefix}_${randomUUID().replaceAll("-", "")}`;

function textOf(content: unknown): string {
  return Array.isArray(content) ? content.map((part) => textAt(part, "text")).join("\n") : String(content ?? "");
}

function userText(messages: unknown[]): string {
  const fromUser = messages.filter((message) => textAt(message, "role") === "user");
  return fromUser.map((message) => textOf(valueAt(message, "content"))).join("\n");
}

function schemaAt(value: unknown, path: string): Record<string, unknown> {
  const schema = valueAt(value, path);
  return isRecord(schema) ? schema : {};
}

function toolNames(tools: unknown[]): string[] {
  return tools.flatMap((tool) => {
    const inner = listAt(tool, "tools");
    return inner.length > 0 ? toolNames(inner) : [textAt(tool, "name") ?? textAt(tool, "type") ?? ""];
  });
}

const chat: Protocol = {
  read: (body) => ({
    api: "chat",
    prompt: userText(listAt(body, "messages")),
    schema: schemaAt(body, "response_format.json_schema.schema"),
    tools: [],
    toolResults: [],
  }),
  write(turn, counts, body) {
    if (turn.kind === "tool") throw new Error("No tools are offered over Chat Completions");
    const said =
      turn.kind === "refusal" ? { content: null, refusal: turn.text } : { content: turn.text, refusal: null };
    const finish_reason = turn.kind === "cut off" ? "length" : "stop";
    return {
      id: newId("chatcmpl"),
      object: "chat.completion",
      created: Math.floor(Date.now() / 1000),
      model: textAt(body, "model"),
      choices: [{ index: 0, message: { role: "assistant", ...said }, finish_reason }],
      usage: counts && {
        prompt_tokens: counts.input,
        completion_tokens: counts.output,
        total_tokens: counts.input + counts.output,
        prompt_tokens_details: { cached_tokens: counts.cached, cache_write_tokens: counts.written },
      },
    };
  },
};

const responses: Protocol = {
  read(body) {
    const input = listAt(body, "input");
    const added = ofType(input, "additional_tools").flatMap((item) => listAt(item, "tools"));
    const results = input.filter((item) => textAt(item, "type")?.endsWith("_call_output"));
    return {
      api: "responses",
      prompt: textAt(body, "input") || userText(input),
      schema: schemaAt(body, "text.format.schema"),
      tools: toolNames([...listAt(body, "tools"), ...added]),
      toolResults: results.map((item) => textOf(valueAt(item, "output"))),
    };
  },
  write(turn, counts, body) {
    const item = outputItem(turn);
    const status = turn.kind === "cut off" ? "incomplete" : "completed";
    const response = {
      id: newId("resp"),
      object: "response",
      model: textAt(body, "model"),
      status,
      error: null,
      incomplete_details: turn.kind === "cut off" ? { reason: "max_output_tokens" } : null,
      output: [{ type: "reasoning", id: newId("rs"), summary: [] }, item],
      usage: counts && {
        input_tokens: counts.input,
        input_tokens_details: { cached_tokens: counts.cached, cache_write_tokens: counts.written },
        output_tokens: counts.output,
        output_tokens_details: { reasoning_tokens: 0 },
        total_tokens: counts.input + counts.output,
      },
    };
    if (!valueAt(body, "stream")) return response;
    return [
      { type: "response.created", response: { id: response.id } },
      { type: "response.output_item.done", output_index: 0, item },
      { type: `response.${status}`, response },
    ];
  },
};

function outputItem(turn: Turn): object {
  if (turn.kind === "tool") {
    const call = { call_id: newId("call"), name: turn.name };
    if (typeof turn.input === "string") return { type: "custom_tool_call", ...call, input: turn.input };
    return { type: "function_call", ...call, arguments: JSON.stringify(turn.input) };
  }
  const part =
    turn.kind === "refusal"
      ? { type: "refusal", refusal: turn.text }
      : { type: "output_text", text: turn.text, annotations: [] };
  return { type: "message", id: newId("msg"), role: "assistant", status: "completed", content: [part] };
}

const ANSWER_TOOL = "StructuredOutput";

const messages: Protocol = {
  read(body) {
    const turns = listAt(body, "messages");
    const tools = listAt(body, "tools");
    const blocks = turns.flatMap((message) => listAt(message, "content"));
    const answerTool = tools.find((tool) => textAt(tool, "name") === ANSWER_TOOL);
    return {
      api: "messages",
      prompt: userText(turns),
      schema: schemaAt(answerTool, "input_schema"),
      tools: toolNames(tools),
      toolResults: ofType(blocks, "tool_result").map((block) => textOf(valueAt(block, "content"))),
    };
  },
  write(turn, counts, body) {
    const { input = 0, output = 0, cached = 0, written = 0 } = counts ?? {};
    const usage = {
      input_tokens: input - cached - written,
      cache_creation_input_tokens: written,
      cache_read_input_tokens: cached,
      output_tokens: 0,
    };
    const message = { id: newId("msg"), type: "message", role: "assistant", model: textAt(body, "model"), content: [] };
    const { content_block, delta, stop_reason } = contentBlock(turn);
    return [
      { type: "message_start", message: { ...message, usage } },
      { type: "content_block_start", index: 0, content_block },
      { type: "content_block_delta", index: 0, delta },
      { type: "content_block_stop", index: 0 },
      { type: "message_delta", delta: { stop_reason }, usage: { output_tokens: output } },
      { type: "message_stop" },
    ];
  },
};

function contentBlock(turn: Turn): { content_block: object; delta: object; stop_reason: string } {
  if (turn.kind === "tool") {
    return {
      content_block: { type: "tool_use", id: newId("toolu"), name: turn.name, input: {} },
      delta: { type: "input_json_delta", partial_json: JSON.stringify(turn.input) },
      stop_reason: "tool_use",
    };
  }
  const input = tryJson(turn.text);
  if (turn.kind === "answer" && isRecord(input)) return contentBlock({ kind: "tool", name: ANSWER_TOOL, input });
  return {
    content_block: { type: "text", text: "" },
    delta: { type: "text_delta", text: turn.text },
    stop_reason: { answer: "end_turn", refusal: "refusal", "cut off": "max_tokens" }[turn.kind],
  };
}

export const PROTOCOLS: Record<string, Protocol> = {
  "/v1/chat/completions": chat,
  "/v1/responses": responses,
  "/v1/messages": messages,
};
