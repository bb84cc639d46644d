import type { CheckRun } from "../../check/check.js";
import { ANSWER_ALLOWANCE } from "../../check/model/judge/spending.js";
import { formatCost } from "../../core/report/usage.js";
import { omissionsOf } from "../../reporters/describe.js";
import { count, formatBytes, formatNumber, printable } from "../../util/text.js";
import { print, printJson } from "../output.js";
import type { ReportFlags } from "../report-output.js";
import { type Plan, planOf } from "./plan.js";

const MOST_NOT_SENT = 5;

/** A dry run decides nothing, so it prints no report, writes none, and exits with 0 if a real run could be planned. */
export function printPlan(run: CheckRun, { format }: ReportFlags): void {
  const plan = planOf(run);
  const { results } = run.report;
  if (results.some(({ id, severity }) => severity === "error" && plan.errors.some((error) => error.id === id)))
    process.exitCode = 2;

  if (format === "json") {
    printJson({ version: 1, dry_run: true, ...plan });
    return;
  }
  const judged = results.filter(({ decided_by }) => decided_by !== "exact");
  const sections = [
    plan.requests.map(({ stage, ids, files, bytes, estimated_tokens }) => {
      const size = `${count(files, "file").padStart(10)} ${formatBytes(bytes).padStart(8)}`;
      return `${stage.padEnd(7)} ${size} ${`~${formatNumber(estimated_tokens)}`.padStart(9)} tokens  ${ids.join(", ")}`;
    }),
    describeFiles(plan),
    [...omissionsOf(judged, MOST_NOT_SENT), ...describeTotals(plan)],
  ];
  const text = sections.filter((lines) => lines.length > 0).map((lines) => lines.join("\n"));
  print(printable(text.join("\n\n")));
}

function describeFiles({ largest_files, source_bytes, test_bytes }: Plan): string[] {
  if (source_bytes === 0) return [];
  const share = Math.round((100 * test_bytes) / source_bytes);
  return [
    "Largest files:",
    ...largest_files.map(({ path, bytes }) => `${formatBytes(bytes).padStart(8)}  ${path}`),
    `Test code: ${formatBytes(test_bytes)} of ${formatBytes(source_bytes)} (${share}%).` +
      (test_bytes > 0 ? ' Where a rule is not about tests, leave them out of its scope with a "!" glob.' : ""),
  ];
}

function describeTotals({ requests, estimated_tokens, estimated_cost_usd, to_decide, cached, errors }: Plan): string[] {
  const lines = errors.map(({ id, rationale }) => `${id} cannot be checked: ${rationale}`);
  if (cached.length > 0) lines.push(`Cached: ${cached.join(", ")}.`);
  lines.push(
    `Dry run: ${count(requests.length, "request")}, about ${formatNumber(estimated_tokens)} input tokens. Nothing was sent.`,
  );
  if (estimated_cost_usd !== undefined)
    lines.push(
      `Cost: about ${formatCost(estimated_cost_usd)} at list prices, with ${ANSWER_ALLOWANCE} tokens for each answer.`,
    );
  if (to_decide.length > 0)
    lines.push(
      `Up to ${count(to_decide.length, "deciding request")} would follow, whose size depends on what the model quotes from the parts.`,
    );
  return lines;
}
