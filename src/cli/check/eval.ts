import { type EvalOptions, evaluate } from "../../authoring/eval/evaluate.js";
import { type CaseScore, LINE_TOLERANCE, type Score } from "../../authoring/eval/score.js";
import { formatCost } from "../../core/report/usage.js";
import { count, formatNumber, oneLine, printable } from "../../util/text.js";
import { print, printJson } from "../output.js";
import { printSessionWarnings, withProgress } from "./with-progress.js";

export async function runEval(flags: EvalOptions & { format: "text" | "json"; verbose?: boolean }): Promise<void> {
  const { score, session } = await withProgress(flags, (listeners) => evaluate({ ...flags, ...listeners }));
  if (score.false_passes + score.false_fails > 0) process.exitCode = 1;
  else if (score.undecided > 0) process.exitCode = 2;
  if (flags.format === "json") printJson(score);
  else print(printable([...score.cases.flatMap(describeCase), "", ...describeTotals(score)].join("\n")));
  printSessionWarnings(session);
}

function describeCase({ name, expect, trials, lines_labelled, flipped }: CaseScore): string[] {
  const misses = trials.filter(({ grade }) => grade !== expect);
  const wrong = misses.find(({ grade }) => grade !== "error");
  const outcome = wrong ? `false ${wrong.grade}` : misses.length > 0 ? "undecided" : "right";
  const lines =
    lines_labelled > 0
      ? `; lines found ${trials.map(({ lines_found }) => `${lines_found}/${lines_labelled}`).join(" ")}`
      : "";
  const row = `${outcome.padEnd(10)}  ${name}: expected ${expect}, got ${trials.map(({ grade }) => grade).join(" ")}${lines}${flipped ? "; flipped" : ""}`;
  const miss = wrong ?? misses[0];
  return miss ? [row, `${" ".repeat(12)}${oneLine(miss.rationale)}`] : [row];
}

function describeTotals(score: Score): string[] {
  const { usage } = score;
  const rows: [string, string | number][] = [
    ["Accuracy", `${Math.floor(score.accuracy * 1000) / 10}% (${score.right} of ${score.trials})`],
    ["False passes", score.false_passes],
    ["False fails", score.false_fails],
    ["Undecided", score.undecided],
    [
      "Labelled lines",
      score.lines_labelled > 0
        ? `${score.lines_found} of ${score.lines_labelled} found, within ${LINE_TOLERANCE} lines`
        : "none",
    ],
    [
      "Flips",
      score.trials > score.cases.length
        ? `${score.flips} of ${count(score.cases.length, "case")}`
        : "not measured; use --repeat",
    ],
    [
      "Tokens",
      `${formatNumber(usage.input_tokens)} in, ${formatNumber(usage.output_tokens)} out, over ${count(usage.requests, "request")}`,
    ],
    ...(usage.cost_usd === undefined ? [] : [["Cost", `about ${formatCost(usage.cost_usd)}`] as [string, string]]),
  ];
  return rows.map(([label, value]) => `${label.padEnd(16)}${value}`);
}
