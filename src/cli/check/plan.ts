import type { CheckRun } from "../../check/check.js";
import { roundCost } from "../../core/report/usage.js";
import { isTestPath } from "../../core/scope/test-code.js";
import { compareText, sum, uniqueBy } from "../../util/collections.js";

const MOST_LARGEST = 5;

export type Plan = ReturnType<typeof planOf>;

/** What a dry run found, with keys spelled as in its JSON. */
export function planOf({ report, session, modelInputs }: CheckRun) {
  const requests = session.dispatcher.planned;
  const asked = new Set(requests.flatMap(({ ids }) => ids));
  const sources = modelInputs
    .filter(({ subject }) => asked.has(subject.invariant.id))
    .flatMap(({ sources, context }) => [...sources.values(), ...context]);
  const files = uniqueBy(sources, ({ path }) => path)
    .map(({ path, bytes }) => ({ path, bytes }))
    .sort((a, b) => b.bytes - a.bytes || compareText(a.path, b.path));
  const isPriced = requests.length > 0 && requests.every(({ estimated_cost_usd }) => estimated_cost_usd !== undefined);
  const judged = report.results.filter(({ decided_by }) => decided_by !== "exact");

  return {
    requests,
    estimated_tokens: sum(requests, (request) => request.estimated_tokens),
    estimated_cost_usd: isPriced ? roundCost(sum(requests, (request) => request.estimated_cost_usd ?? 0)) : undefined,
    source_bytes: sum(files, ({ bytes }) => bytes),
    test_bytes: sum(files, ({ path, bytes }) => (isTestPath(path) ? bytes : 0)),
    largest_files: files.slice(0, MOST_LARGEST),
    not_sent: uniqueBy(
      judged.flatMap(({ not_sent = [] }) => not_sent),
      ({ path }) => path,
    ),
    to_decide: [...new Set(requests.flatMap(({ stage, ids }) => (stage === "part" ? ids : [])))],
    cached: report.results.filter((result) => result.cached).map(({ id }) => id),
    errors: report.results
      .filter(({ id, grade }) => grade === "error" && !asked.has(id))
      .map(({ id, rationale }) => ({ id, rationale })),
  };
}
