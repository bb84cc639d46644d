import type { Outcome, ProbedRule, ProbeReport, Trial } from "../../authoring/probe/report.js";
import type { ResultStatus } from "../../core/report/outcome.js";
import { formatCost } from "../../core/report/usage.js";
import type { TextStyle } from "../../reporters/text/style.js";
import { count, formatNumber, oneLine, printable, shorten } from "../../util/text.js";

const LONGEST_DIFF_LINE = 300;

const STATUSES: Record<Outcome | ProbedRule["status"], ResultStatus> = {
  caught: "passed",
  missed: "failed",
  undecided: "undecided",
  "not-planted": "undecided",
  skipped: "skipped",
};

const LABELS: Record<Outcome, string> = {
  caught: "caught",
  missed: "missed",
  undecided: "undecided",
  "not-planted": "not planted",
};

export function renderProbe({ rules, usage, saved }: ProbeReport, style: TextStyle): string {
  const trials = rules.flatMap((rule) => rule.trials);
  const skipped = rules.filter(({ status }) => status === "skipped").length;
  const total = `${count(rules.length - skipped, "rule")} probed: ${tally(trials) || "nothing was planted"}.`;
  const miss = trials.find(({ outcome, diff }) => outcome === "missed" && diff);
  const tokens = `${formatNumber(usage.input_tokens)} tokens in, ${formatNumber(usage.output_tokens)} out`;
  const cost = usage.cost_usd === undefined ? [] : [`about ${formatCost(usage.cost_usd)}`];
  return [
    rules
      .flatMap((rule) => ruleBlock(rule, style))
      .join("\n")
      .trimEnd(),
    "",
    style.bold(skipped > 0 ? `${total} ${count(skipped, "English rule")} skipped.` : total),
    ...(usage.requests > 0 ? style.facts([count(usage.requests, "request"), tokens, ...cost], 0) : []),
    ...(miss && saved.length === 0
      ? style.prose(`To keep a miss as an example, add --save ${miss.name}.`, 0, style.dim)
      : []),
  ].join("\n");
}

function tally(trials: readonly Trial[]): string {
  const amounts = Object.entries(LABELS).flatMap(([outcome, label]) => {
    const { length } = trials.filter((trial) => trial.outcome === outcome);
    return length > 0 ? `${length} ${label}` : [];
  });
  return amounts.join(", ");
}

function ruleBlock({ id, statement, status, caught, trials }: ProbedRule, style: TextStyle): string[] {
  const result = status === "skipped" ? "skipped: it needs a model" : `caught ${caught} of ${trials.length}`;
  const head = `${style.mark(STATUSES[status])} ${style.bold(printable(id))}  ${result}`;
  const shown = trials.filter(({ outcome }) => style.verbose || outcome !== "caught");
  if (shown.length === 0) return [head];
  return [
    head,
    ...style.prose(oneLine(statement), 2, style.dim),
    ...shown.flatMap((trial) => trialBlock(trial, style)),
    "",
  ];
}

function trialBlock({ name, description, outcome, reason = "", diff = "" }: Trial, style: TextStyle): string[] {
  const paintLine = (line: string) => {
    if (/^(@@|--- |\+\+\+ )/.test(line)) return style.dim(line);
    return /^[-+]/.test(line) ? style.paint(line.startsWith("+") ? "passed" : "failed")(line) : line;
  };
  const lines = diff === "" ? [] : diff.replace(/\n$/, "").split("\n");
  return [
    "",
    ...style.prose(`${name} ${LABELS[outcome]}: ${description}`, 2, style.paint(STATUSES[outcome])),
    ...style.prose(reason, 4),
    ...lines.map((line) => `    ${paintLine(printable(shorten(line, LONGEST_DIFF_LINE)))}`),
  ];
}
