import type { CheckRun } from "../../check/check.js";
import { sum } from "../../util/collections.js";
import { count, formatBytes, formatNumber, printable } from "../../util/text.js";
import { print, printJson } from "../output.js";
import type { ReportFlags } from "../report-output.js";

/** A dry run decides nothing, so it prints no report, writes none, and exits with 0 if a real run could be planned. */
export function printPlan({ report, session }: CheckRun, { format }: ReportFlags): void {
  const requests = session.dispatcher.planned;
  const tokens = sum(requests, (request) => request.estimated_tokens);
  const asked = new Set(requests.flatMap(({ ids }) => ids));
  const toDecide = [...new Set(requests.flatMap(({ stage, ids }) => (stage === "part" ? ids : [])))];
  const cached = report.results.filter((result) => result.cached).map(({ id }) => id);
  const uncheckable = report.results.filter(({ id, grade }) => grade === "error" && !asked.has(id));
  if (uncheckable.some(({ severity }) => severity === "error")) process.exitCode = 2;

  if (format === "json") {
    const errors = uncheckable.map(({ id, rationale }) => ({ id, rationale }));
    printJson({ version: 1, dry_run: true, requests, estimated_tokens: tokens, to_decide: toDecide, cached, errors });
    return;
  }
  const lines = requests.map(({ stage, ids, files, bytes, estimated_tokens }) => {
    const size = `${count(files, "file").padStart(10)} ${formatBytes(bytes).padStart(8)}`;
    return `${stage.padEnd(7)} ${size} ${`~${formatNumber(estimated_tokens)}`.padStart(9)} tokens  ${ids.join(", ")}`;
  });
  lines.push(...uncheckable.map(({ id, rationale }) => `${id} cannot be checked: ${rationale}`));
  if (cached.length > 0) lines.push(`Cached: ${cached.join(", ")}.`);
  lines.push(
    `Dry run: ${count(requests.length, "request")}, about ${formatNumber(tokens)} input tokens. Nothing was sent.`,
  );
  if (toDecide.length > 0)
    lines.push(
      `Up to ${count(toDecide.length, "deciding request")} would follow, whose size depends on what the model quotes from the parts.`,
    );
  print(printable(lines.join("\n")));
}
