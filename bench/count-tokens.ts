import { countTokens } from "gpt-tokenizer/encoding/o200k_base";
import { sum } from "../src/util/collections.js";
import type { SeenRequest } from "../test/stand-ins/model/server.js";

/** Tokens in o200k_base, the encoding of OpenAI's current models. */
export function tokensOf(text: string): number {
  return countTokens(text, { disallowedSpecial: new Set() });
}

/** The input tokens of some requests: each prompt, and the schema that is sent beside it. */
export function tokensSent(requests: readonly SeenRequest[]): number {
  return sum(requests, ({ prompt, schema }) => tokensOf(prompt) + tokensOf(JSON.stringify(schema)));
}
