import { newFindings, type ResultStatus, statusOf, summarise } from "../core/report/outcome.js";
import type { Finding, Report, Result } from "../core/report/report.js";
import { groupBy } from "../util/collections.js";
import { markdownBlock, markdownCode, markdownText } from "../util/markdown.js";
import { count, shorten } from "../util/text.js";
import {
  basisOf,
  chainOf,
  costOf,
  doubtsOf,
  noteOf,
  omissionsOf,
  placeOf,
  skipReasonOf,
  subjectOf,
  suppressionOf,
  warningsOf,
} from "./describe.js";
import type { RenderOptions } from "./render-options.js";
import { causeOf, describeResultStatus, runSummaryOf, undecidedReasonOf } from "./status.js";

const MARKS: Record<ResultStatus, string> = {
  passed: "✅",
  failed: "❌",
  warning: "⚠️",
  inherited: "☑️",
  undecided: "❓",
  skipped: "➖",
};
const LONGEST_QUOTE = 1000;
const SEE_JSON = "The log and the JSON report have everything.";

export function renderMarkdown(report: Report, { verbose = false }: RenderOptions = {}): string {
  return page(blocksOf(report, verbose, Number.POSITIVE_INFINITY));
}

/**
 * The Markdown in at most `limit` bytes. Findings are dropped first and the verdict last, with a note about what was
 * left out.
 */
export function renderMarkdownWithin(limit: number, report: Report, { verbose = false }: RenderOptions = {}): string {
  const fits = (text: string) => Buffer.byteLength(text) <= limit;
  const longest = report.results.reduce((most, { findings }) => Math.max(most, findings.length), 1);
  for (let most = longest; most >= 1; most = Math.floor(most / 2)) {
    const text = page(blocksOf(report, verbose && most === longest, most));
    if (fits(text)) return text;
  }
  const head = [...headOf(report), `The details do not fit here. ${SEE_JSON}`];
  return [page([...head, tableOf(report.results)]), page(head)].find(fits) ?? "";
}

function page(blocks: readonly string[]): string {
  return `${blocks.filter(Boolean).join("\n\n")}\n`;
}

function blocksOf(report: Report, verbose: boolean, mostFindings: number): string[] {
  const { results } = report;
  const quiet: ResultStatus[] = verbose ? ["skipped"] : ["skipped", "passed"];
  const detailed = results.filter((result) => !quiet.includes(statusOf(result)));
  const notes = [
    ...warningsOf(results).map(({ ids, text }) => `${MARKS.warning} ${markdownText(`${ids}: ${text}`)}`),
    ...omissionsOf(results, verbose ? undefined : 5).map(markdownText),
  ];
  return [
    ...headOf(report),
    tableOf(results),
    ...[...groupBy(detailed, causeOf).values()].flatMap((group) => sectionOf(group, verbose, mostFindings)),
    ...(notes.length > 0 ? ["### Notes", listOf(notes)] : []),
    markdownText([...subjectOf(report), ...costOf(report)].join(" · ")),
  ];
}

function headOf(report: Report): string[] {
  const { status, label } = runSummaryOf(report);
  return [`## ${MARKS[status]} Invariants: ${label}`, summarise(report.results)];
}

function tableOf(results: readonly Result[]): string {
  const rows = results.map((result) => [
    markdownCode(result.id, { inTable: true }),
    `${MARKS[statusOf(result)]} ${describeResultStatus(result)}`,
    markdownText(result.statement),
    markdownText(result.grade === "skipped" ? skipReasonOf(result) : basisOf(result).join(" · ")),
  ]);
  const header = ["Invariant", "Result", "Statement", "Basis"];
  return [header, header.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

function sectionOf(group: [Result, ...Result[]], verbose: boolean, mostFindings: number): string[] {
  const [result] = group;
  const title = `### ${MARKS[statusOf(result)]} ${group.map(({ id }) => markdownCode(id)).join(", ")}`;
  if (group.length > 1) return [`${title}: undecided`, proseOf(result.rationale)];
  const findings = [...newFindings(result), ...result.findings.filter(({ status }) => status === "inherited")];
  const leftOut = findings.length - mostFindings;
  const suppressed = verbose ? (result.suppressed ?? []) : [];
  return [
    `${title}: ${describeResultStatus(result)}`,
    result.statement && `> ${markdownText(result.statement)}`,
    proseOf(result.rationale),
    result.grade === "error" ? "" : proseOf(undecidedReasonOf(result) ?? ""),
    listOf([
      ...findings.slice(0, mostFindings).map(itemOf),
      ...(leftOut > 0 ? [`${count(leftOut, "more finding")} did not fit here. ${SEE_JSON}`] : []),
      ...(result.grade === "pass" ? result.evidence.map(markdownText) : []),
      ...(verbose ? doubtsOf(result).map(markdownText) : []),
      ...suppressed.map((each) => `${markdownCode(placeOf(each))}: suppressed, ${markdownText(suppressionOf(each))}`),
    ]),
  ];
}

/** Text of several lines, such as the ways to get a model, keeps its layout. */
function proseOf(text: string): string {
  return /\n[ \t]/.test(text.trim()) ? markdownBlock(text.trim()) : markdownText(text);
}

function itemOf(finding: Finding): string {
  const chain = chainOf(finding);
  return [
    `${markdownCode(placeOf(finding))}: ${markdownText(noteOf(finding))}`,
    chain && `Through ${markdownCode(chain)}`,
    finding.quote && markdownBlock(shorten(finding.quote, LONGEST_QUOTE)),
  ]
    .filter(Boolean)
    .join("\n");
}

function listOf(items: readonly string[]): string {
  return items.map((item) => `- ${item.replaceAll("\n", "\n  ")}`).join("\n");
}
