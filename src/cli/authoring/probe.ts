import { join } from "node:path";
import { type ProbeOptions, type ProbeRun, probe } from "../../authoring/probe/probe.js";
import { exitCodeOfProbe } from "../../authoring/probe/report.js";
import { saveExamples } from "../../authoring/probe/save.js";
import { formatCost, roundCost } from "../../core/report/usage.js";
import { sum } from "../../util/collections.js";
import { UserError } from "../../util/errors.js";
import { count, formatNumber, printable } from "../../util/text.js";
import { printSessionWarnings, withProgress } from "../check/with-progress.js";
import { print, printJson, printToStderr } from "../output.js";
import { renderProbe } from "./probe-text.js";
import { stdoutStyle } from "./style.js";

interface ProbeFlags extends ProbeOptions {
  save?: string[];
  format: "text" | "json";
  verbose?: boolean;
}

export async function runProbe(flags: ProbeFlags): Promise<void> {
  if (flags.dryRun && flags.save) throw new UserError("--dry-run writes nothing, so it does not go with --save.");
  const run = await withProgress(flags, (listeners) => probe({ ...flags, ...listeners }));
  if (flags.dryRun) return printPlan(run, flags);

  const { report, session, plantFolder, project } = run;
  process.exitCode = exitCodeOfProbe(report);
  try {
    if (flags.save) report.saved = await saveExamples(run, flags.save);
  } finally {
    // The trials may have been paid for, so they are shown even if saving fails.
    if (flags.format === "json") printJson(report);
    else print(renderProbe(report, stdoutStyle(flags.verbose)));
  }
  if (flags.save) printToStderr(`Added ${count(report.saved.length, "example")} to ${project.files.spec.name}.`);
  if (plantFolder && plantFolder.pending.size > 0) {
    const pending = count(plantFolder.pending.size, "planting request");
    printToStderr(`${pending} to answer: see ${join(plantFolder.folder, "pending.md")}. Then run this again.`);
  }
  printSessionWarnings(session);
  if (session.answerFolder?.pending.size)
    printToStderr("Give each judging prompt to an agent that has seen no other prompt, nor this output.");
}

function printPlan({ report, session }: ProbeRun, { format }: ProbeFlags): void {
  const requests = session.dispatcher.planned;
  const tokens = sum(requests, (request) => request.estimated_tokens);
  const isPriced = requests.length > 0 && requests.every(({ estimated_cost_usd }) => estimated_cost_usd !== undefined);
  const cost = isPriced ? roundCost(sum(requests, (request) => request.estimated_cost_usd ?? 0)) : undefined;
  const trials = report.rules.flatMap((rule) => rule.trials);
  const errors = trials.flatMap(({ name, outcome, reason }) => (outcome === "not-planted" ? [{ name, reason }] : []));
  const exact = report.rules.flatMap((rule) => (rule.decided_by === "exact" ? rule.trials : []));
  const free = exact.filter(({ diff }) => diff).length;
  if (errors.length > 0) process.exitCode = 2;
  if (format === "json") {
    const totals = { estimated_tokens: tokens, estimated_cost_usd: cost, exact_violations: free };
    printJson({ version: 1, dry_run: true, requests, ...totals, errors });
    return;
  }
  const lines = [
    ...report.rules.flatMap(({ id }) => {
      const own = requests.filter(({ ids }) => ids.includes(id));
      const size = formatNumber(sum(own, (request) => request.estimated_tokens));
      return own.length > 0 ? `${id}: ${count(own.length, "request")}, about ${size} tokens` : [];
    }),
    ...errors.map(({ name, reason }) => `${name} cannot be planted: ${reason}`),
    ...(free > 0 ? [`${count(free, "violation")} of exact rules would be tried, with no model.`] : []),
    `Dry run: ${count(requests.length, "request")}, about ${formatNumber(tokens)} input tokens. Nothing was sent.`,
    ...(cost === undefined ? [] : [`Cost: about ${formatCost(cost)} at list prices.`]),
  ];
  print(printable(lines.join("\n")));
}
