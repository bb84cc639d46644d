import type { Usage } from "../../core/report/report.js";
import type { SourceFile } from "../../core/scope/scope.js";
import { UserError } from "../../util/errors.js";

export interface ModelRequest {
  prompt: string;
  /** Shallow and all-required, with no `$schema` and no constraint keywords. */
  schema: Record<string, unknown>;
  /** Top-level keys that the schema asks for, but that an answer may omit. For a backend that rejects invalid answers. */
  optionalKeys?: readonly string[];
  /** For an agent that explores: the only files that it may see. */
  files?: readonly SourceFile[];
  /** Distinguishes requests with the same text whose answers must be independent. It ends in the vote's number, from 0. */
  sample?: string;
}

export interface ModelReply {
  /** The answer's raw text. It may not be JSON, let alone match the schema. */
  text: string;
  /** `requests` counts every attempt. */
  usage: Usage;
}

/** What one request costs, in US dollars. */
export type Price = (usage: Usage) => number;

/** Something that answers a prompt. It has its own deadline and retries, and leaves nothing behind. */
export interface Backend {
  /** Everything about this backend that can change an answer: kind, model, server or command. Never a key. */
  readonly identity: string;
  /** Whether it takes `files`. */
  readonly canExplore: boolean;
  /** Whether it may parse the prompt, and so needs a number on every line of source. */
  readonly needsEveryLineNumber?: boolean;
  /** What is missing and how to add it, found without sending a request. Null when nothing is. */
  missingSetup?(): string | null;
  /** Null when the model's price is not known. */
  loadPrice?(): Promise<Price | null>;
  /** Rejects with a `BackendError` for a failure, a refusal, a cut-off answer or a truncated prompt. */
  ask(request: ModelRequest, signal?: AbortSignal): Promise<ModelReply>;
}

/** A request that got no usable answer. The message says why and what to do, and holds no key. */
export class BackendError extends UserError {
  override name = "BackendError";
  /** What the request cost, even though it failed. */
  readonly usage: Usage;
  /** True when every other request would fail in the same way, as with a wrong key. */
  readonly isFatal: boolean;
  /** True when it may succeed with fewer requests under way. */
  readonly mayNeedFewerAtOnce: boolean;

  constructor(
    message: string,
    details: { usage?: Usage; isFatal?: boolean; mayNeedFewerAtOnce?: boolean; cause?: unknown } = {},
  ) {
    super(message, { cause: details.cause });
    this.usage = details.usage ?? { requests: 0, input_tokens: 0, output_tokens: 0 };
    this.isFatal = details.isFatal ?? false;
    this.mayNeedFewerAtOnce = details.mayNeedFewerAtOnce ?? false;
  }
}

/** A rough figure for plans and budgets. Source code runs at three to four bytes a token. */
export function estimateTokens(text: string): number {
  return Math.ceil(Buffer.byteLength(text) / 3.5);
}
