import pLimit from "p-limit";
import { type Backend, BackendError, estimateTokens, type ModelRequest } from "../../../adapters/models/backend.js";
import { NotSentError } from "../../../adapters/models/not-sent.js";
import type { Usage } from "../../../core/report/report.js";
import { formatNumber } from "../../../util/text.js";
import type { Stage } from "../prompt/question.js";

/** A request as `--dry-run` and `--verbose` list it. */
export interface PlannedRequest {
  stage: Stage | "repair";
  ids: string[];
  files: number;
  bytes: number;
  estimated_tokens: number;
}

export interface DispatchOptions {
  concurrency: number;
  maxTokens?: number;
  /** Record the requests and send none. */
  dryRun?: boolean;
  signal?: AbortSignal;
  onChange?: () => void;
  log?: (line: string) => void;
}

/** Tokens reserved for an answer, whose size is not known when the request is sent. */
const ANSWER_ALLOWANCE = 500;

/** Every request to a backend goes through here. It limits concurrency and spending, and counts usage. */
export class Dispatcher {
  readonly usage: Usage = { requests: 0, input_tokens: 0, output_tokens: 0 };
  readonly planned: PlannedRequest[] = [];
  finished = 0;
  readonly #options: DispatchOptions;
  readonly #limit: ReturnType<typeof pLimit>;
  readonly #fatal = new Map<Backend, BackendError>();
  #reserved = 0;

  constructor(options: DispatchOptions) {
    this.#options = options;
    this.#limit = pLimit(options.concurrency);
  }

  /** The answer's text, or why there is none. */
  async send(
    backend: Backend,
    request: ModelRequest,
    about: Pick<PlannedRequest, "stage" | "ids" | "files">,
  ): Promise<string | BackendError> {
    const text = request.prompt + JSON.stringify(request.schema);
    const plan = { ...about, bytes: Buffer.byteLength(text), estimated_tokens: estimateTokens(text) };
    this.planned.push(plan);
    if (this.#options.dryRun) return new NotSentError("Not asked: this is a dry run.");
    this.#options.onChange?.();
    const outcome = await this.#limit(() => this.#ask(backend, request, plan));
    this.finished++;
    this.#options.onChange?.();
    return outcome;
  }

  async #ask(backend: Backend, request: ModelRequest, plan: PlannedRequest): Promise<string | BackendError> {
    const { maxTokens = Number.POSITIVE_INFINITY, signal, log } = this.#options;
    signal?.throwIfAborted();
    const fatal = this.#fatal.get(backend);
    if (fatal) return fatal;
    const cost = plan.estimated_tokens + ANSWER_ALLOWANCE;
    if (this.usage.input_tokens + this.usage.output_tokens + this.#reserved + cost > maxTokens) {
      return new NotSentError(
        `Stopped at the limit of ${formatNumber(maxTokens)} tokens. Raise --max-tokens, or run again to continue from the cache.`,
      );
    }
    log?.(`${plan.stage} request for ${plan.ids.join(", ")}: about ${formatNumber(plan.estimated_tokens)} tokens`);
    this.#reserved += cost;
    try {
      const reply = await backend.ask(request, signal);
      this.#charge(reply.usage);
      return reply.text;
    } catch (error) {
      signal?.throwIfAborted();
      if (!(error instanceof BackendError)) throw error;
      this.#charge(error.usage);
      if (error.isFatal) this.#fatal.set(backend, error);
      return error;
    } finally {
      this.#reserved -= cost;
    }
  }

  #charge({ requests, input_tokens, output_tokens }: Usage): void {
    this.usage.requests += requests;
    this.usage.input_tokens += input_tokens;
    this.usage.output_tokens += output_tokens;
  }
}
