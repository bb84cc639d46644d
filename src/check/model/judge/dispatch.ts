import pLimit from "p-limit";
import { type Backend, BackendError, estimateTokens, type ModelRequest } from "../../../adapters/models/backend.js";
import { NotSentError } from "../../../adapters/models/not-sent.js";
import type { RequestCounts } from "../../../core/report/progress.js";
import type { Usage } from "../../../core/report/report.js";
import { roundCost } from "../../../core/report/usage.js";
import type { Mask } from "../../../util/masking/mask.js";
import { formatNumber } from "../../../util/text.js";
import type { Stage } from "../prompt/question.js";
import { extractAnswer } from "../verdict/extract.js";
import { expectedUsage, Spending, type SpendingLimits } from "./spending.js";

/** A request as `--dry-run` and `--verbose` list it. */
export interface PlannedRequest {
  stage: Stage | "repair";
  ids: string[];
  files: number;
  bytes: number;
  estimated_tokens: number;
  /** In a dry run, where the model's price is known. */
  estimated_cost_usd?: number;
}

export interface DispatchOptions extends SpendingLimits {
  concurrency: number;
  /** Record the requests and send none. */
  dryRun?: boolean;
  /** Keeps the run's own keys out of every prompt, whichever part of it holds them. */
  maskOwnKeys?: Mask;
  signal?: AbortSignal;
  onChange?: () => void;
  log?: (line: string) => void;
}

/** Every request to a backend goes through here. It limits concurrency and spending, and counts usage. */
export class Dispatcher {
  readonly planned: PlannedRequest[] = [];
  readonly spending: Spending;
  /** The requests so far, by the id of each invariant that they are about. */
  readonly countsById = new Map<string, RequestCounts>();
  finished = 0;
  readonly #options: DispatchOptions;
  readonly #limit: ReturnType<typeof pLimit>;
  readonly #fatal = new Map<Backend, BackendError>();
  /** For each request under way, the most that have been under way together with it, itself included. */
  readonly #mostAtOnce = new Map<PlannedRequest, number>();

  constructor(options: DispatchOptions) {
    this.#options = options;
    this.#limit = pLimit(options.concurrency);
    this.spending = new Spending(options);
  }

  get usage(): Usage {
    return this.spending.usage;
  }

  /** The answer's text, without any reasoning or prose around its JSON, or why there is none. */
  async send(
    backend: Backend,
    request: ModelRequest,
    about: Pick<PlannedRequest, "stage" | "ids" | "files">,
  ): Promise<string | BackendError> {
    const prompt = this.#options.maskOwnKeys?.(request.prompt) ?? request.prompt;
    const text = prompt + JSON.stringify(request.schema);
    const plan: PlannedRequest = { ...about, bytes: Buffer.byteLength(text), estimated_tokens: estimateTokens(text) };
    this.planned.push(plan);
    if (this.#options.dryRun) {
      const price = await this.spending.priceOf(backend);
      if (price) plan.estimated_cost_usd = roundCost(price(expectedUsage(plan.estimated_tokens)));
      return new NotSentError("Not asked: this is a dry run.");
    }
    this.#count(plan, "total", 1);
    const outcome = await this.#askInTurn(backend, { ...request, prompt }, plan);
    this.finished++;
    this.#count(plan, "done", 1);
    if (outcome instanceof BackendError) return outcome;
    // A repair request ends with the model's own first answer, which it may well repeat.
    const material = about.stage === "repair" ? prompt.slice(0, prompt.lastIndexOf("\n# Repair\n")) : prompt;
    return extractAnswer(outcome, request.schema, material);
  }

  /** Waits for a free slot. A request that may have failed because of the others is sent again, with fewer at once. */
  async #askInTurn(backend: Backend, request: ModelRequest, plan: PlannedRequest): Promise<string | BackendError> {
    for (let isFirst = true; ; isFirst = false) {
      const { outcome, mayRetry } = await this.#limit(async () => {
        this.#mostAtOnce.set(plan, 1);
        for (const [other, most] of this.#mostAtOnce)
          this.#mostAtOnce.set(other, Math.max(most, this.#mostAtOnce.size));
        this.#count(plan, "active", 1);
        const outcome = await this.#ask(backend, request, plan);
        const atOnce = this.#mostAtOnce.get(plan) ?? 1;
        this.#mostAtOnce.delete(plan);
        this.#count(plan, "active", -1);
        if (!(outcome instanceof BackendError && outcome.mayNeedFewerAtOnce)) return { outcome, mayRetry: false };
        if (atOnce > 1) this.#lowerConcurrency(Math.floor(atOnce / 2));
        // A request that ran alone is tried once more, since other clients may share the server.
        return { outcome, mayRetry: atOnce > 1 || isFirst };
      });
      if (!mayRetry) return outcome;
    }
  }

  #lowerConcurrency(to: number): void {
    if (to >= this.#limit.concurrency) return;
    this.#limit.concurrency = to;
    this.#options.log?.(`The server ran out of context, so requests are sent ${to} at a time`);
  }

  async #ask(backend: Backend, request: ModelRequest, plan: PlannedRequest): Promise<string | BackendError> {
    const { signal, log } = this.#options;
    const price = await this.spending.priceOf(backend);
    const reservation = await this.spending.reserve(plan.estimated_tokens, price);
    try {
      signal?.throwIfAborted();
      const fatal = this.#fatal.get(backend);
      if (fatal) return fatal;
      if (typeof reservation === "string") return new NotSentError(reservation);
      log?.(`${plan.stage} request for ${plan.ids.join(", ")}: about ${formatNumber(plan.estimated_tokens)} tokens`);
      const reply = await backend.ask(request, signal);
      this.spending.charge(reply.usage, price);
      return reply.text;
    } catch (error) {
      signal?.throwIfAborted();
      if (!(error instanceof BackendError)) throw error;
      this.spending.charge(error.usage, price);
      if (error.isFatal) this.#fatal.set(backend, error);
      return error;
    } finally {
      if (typeof reservation !== "string") reservation.release();
    }
  }

  #count({ ids }: PlannedRequest, key: keyof RequestCounts, change: number): void {
    for (const id of ids) {
      const counts = this.countsById.get(id) ?? { total: 0, active: 0, done: 0 };
      this.countsById.set(id, { ...counts, [key]: counts[key] + change });
    }
    this.#options.onChange?.();
  }
}
