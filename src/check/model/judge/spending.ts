import type { Backend, Price } from "../../../adapters/models/backend.js";
import type { Usage } from "../../../core/report/report.js";
import { addUsage, formatCost, totalUsage } from "../../../core/report/usage.js";
import { UserError } from "../../../util/errors.js";
import { formatNumber } from "../../../util/text.js";

export interface SpendingLimits {
  maxTokens?: number;
  /** In US dollars. */
  maxCost?: number;
}

/** Tokens reserved for an answer, whose size is not known when the request is sent. */
export const ANSWER_ALLOWANCE = 500;

export function expectedUsage(inputTokens: number): Usage {
  return { requests: 1, input_tokens: inputTokens, output_tokens: ANSWER_ALLOWANCE };
}

/** What a run has spent, and what the requests under way are expected to add. */
export class Spending {
  readonly usage = totalUsage([]);
  readonly #limits: SpendingLimits;
  readonly #prices = new Map<Backend, Promise<Price | null>>();
  readonly #reserved = new Set<Usage>();
  #longestAnswer = ANSWER_ALLOWANCE;

  constructor(limits: SpendingLimits) {
    const { maxCost = 0 } = limits;
    if (!Number.isFinite(maxCost) || maxCost < 0)
      throw new UserError(`--max-cost is ${maxCost}. Give an amount in US dollars, such as 0.50.`);
    this.#limits = limits;
  }

  /** Null when it is not known. With a limit on cost, that is an error. */
  async priceOf(backend: Backend): Promise<Price | null> {
    const loading = this.#prices.get(backend) ?? backend.loadPrice?.() ?? Promise.resolve(null);
    this.#prices.set(backend, loading);
    const price = await loading;
    if (price || this.#limits.maxCost === undefined) return price;
    throw new UserError(
      `--max-cost needs the model's price, and none is known for "${backend.identity}". ` +
        "Give the full name of a hosted model with --model, or set the limit with --max-tokens.",
    );
  }

  /** Sets aside the likely cost of a request until `release` is called, or says which limit it would pass. */
  reserve(inputTokens: number, price: Price | null): { release(): void } | string {
    const { maxTokens = Number.POSITIVE_INFINITY, maxCost = Number.POSITIVE_INFINITY } = this.#limits;
    const request = expectedUsage(inputTokens);
    // Output costs several times as much as input, and a reasoning model writes far more than the allowance.
    request.cost_usd = price?.({ ...request, output_tokens: this.#longestAnswer });
    const expected = totalUsage([this.usage, ...this.#reserved, request]);
    const stop = (limit: string, flag: string) =>
      `Stopped at the limit of ${limit}. Raise ${flag}, or run again to continue from the cache.`;
    if (expected.input_tokens + expected.output_tokens > maxTokens)
      return stop(`${formatNumber(maxTokens)} tokens`, "--max-tokens");
    if ((expected.cost_usd ?? 0) > maxCost) return stop(formatCost(maxCost), "--max-cost");
    this.#reserved.add(request);
    return { release: () => this.#reserved.delete(request) };
  }

  charge(usage: Usage, price: Price | null): void {
    this.#longestAnswer = Math.max(this.#longestAnswer, usage.output_tokens);
    addUsage(this.usage, { ...usage, cost_usd: price?.(usage) });
  }
}
