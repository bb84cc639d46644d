import type { Usage } from "./report.js";

/** Adds to a total. It has a cost only while every token in it has a price. */
export function addUsage(total: Usage, more: Usage): Usage {
  const isUnpriced = (usage: Usage) => usage.cost_usd === undefined && usage.input_tokens + usage.output_tokens > 0;
  if (isUnpriced(total) || isUnpriced(more)) delete total.cost_usd;
  else if (more.cost_usd !== undefined) total.cost_usd = roundCost((total.cost_usd ?? 0) + more.cost_usd);
  total.requests += more.requests;
  total.input_tokens += more.input_tokens;
  total.output_tokens += more.output_tokens;
  for (const key of ["cached_input_tokens", "cache_write_tokens"] as const) {
    if (more[key]) total[key] = (total[key] ?? 0) + more[key];
  }
  return total;
}

export function totalUsage(parts: readonly Usage[]): Usage {
  return parts.reduce(addUsage, { requests: 0, input_tokens: 0, output_tokens: 0 });
}

/** Drops the noise of floating-point sums. */
export function roundCost(dollars: number): number {
  return Number(dollars.toFixed(9));
}

/** "$1.25", and "$0.0042" for an amount that cents would not show well. */
export function formatCost(dollars: number): string {
  if (dollars === 0 || dollars >= 0.1) return `$${dollars.toFixed(2)}`;
  return `$${dollars.toFixed(Math.min(9, 1 - Math.floor(Math.log10(dollars)))).replace(/(?<=\.\d{2,})0$/, "")}`;
}
