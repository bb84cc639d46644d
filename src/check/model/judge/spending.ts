import type { Backend, Price } from "../../../adapters/models/backend.js";
import type { Usage } from "../../../core/report/report.js";
import { addUsage, formatCost, totalUsage } from "../../../core/report/usage.js";
import { UserError } from "../../../util/errors.js";
import { formatNumber } from "../../../util/text.js";
import type { CostLimit } from "./cost-limit.js";

export interface SpendingLimits {
  maxTokens?: number;
  costLimit?: CostLimit;
}

/** Tokens reserved for an answer, whose size is not known when the request is sent. */
export const ANSWER_ALLOWANCE = 500;
/** About the most that a reasoning model writes for one answer. */
const LONG_ANSWER = 32_000;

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
    this.#limits = limits;
  }

  /** Null when it is not known. With a limit on cost, that is an error. */
  async priceOf(backend: Backend): Promise<Price | null> {
    const loading = this.#prices.get(backend) ?? backend.loadPrice?.() ?? Promise.resolve(null);
    this.#prices.set(backend, loading);
    const price = await loading;
    if (price || !this.#limits.costLimit) return price;
    throw new UserError(
      `--max-cost needs the model's price, and none is known for "${backend.identity}". ` +
        "Give the full name of a hosted model with --model, or set the limit with --max-tokens.",
    );
  }

  /** Sets aside the cost of a request until `release` is called, or says which limit it would pass. */
  async reserve(inputTokens: number, price: Price | null): Promise<{ release(): void } | string> {
    const { maxTokens = Number.POSITIVE_INFINITY, costLimit } = this.#limits;
    const stop = (limit: string, flag: string) =>
      `Stopped at the limit of ${limit}. Raise ${flag}, or run again to continue from the cache.`;
    const releaseCost =
      costLimit && price ? await costLimit.reserve(() => this.#costOf(inputTokens, price)) : undefined;
    if (costLimit && releaseCost === null) return stop(formatCost(costLimit.dollars), "--max-cost");

    const request = expectedUsage(inputTokens);
    const expected = totalUsage([this.usage, ...this.#reserved, request]);
    const release = () => {
      this.#reserved.delete(request);
      releaseCost?.();
    };
    this.#reserved.add(request);
    if (expected.input_tokens + expected.output_tokens <= maxTokens) return { release };
    release();
    return stop(`${formatNumber(maxTokens)} tokens`, "--max-tokens");
  }

  charge(usage: Usage, price: Price | null): void {
    const cost = price?.(usage);
    this.#longestAnswer = Math.max(this.#longestAnswer, usage.output_tokens);
    this.#limits.costLimit?.charge(cost ?? 0);
    addUsage(this.usage, { ...usage, cost_usd: cost });
  }

  /** Output costs several times as much as input, and a reasoning model writes far more than the allowance. */
  #costOf(inputTokens: number, price: Price): { likely: number; most: number } {
    const costWith = (input_tokens: number, answer: number) =>
      price({ requests: 1, input_tokens, output_tokens: Math.max(answer, this.#longestAnswer) });
    return { likely: costWith(inputTokens, ANSWER_ALLOWANCE), most: costWith(2 * inputTokens, LONG_ANSWER) };
  }
}
