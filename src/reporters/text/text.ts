import { type ResultStatus, statusOf, summarise } from "../../core/report/outcome.js";
import type { Report, Result } from "../../core/report/report.js";
import { groupBy } from "../../util/collections.js";
import { count, listSome, oneLine } from "../../util/text.js";
import { basisOf, costOf, omissionsOf, type ReportWarning, skipReasonOf, subjectOf, warningsOf } from "../describe.js";
import type { RenderOptions } from "../render-options.js";
import { sourceLines } from "../source-lines.js";
import { causeOf, runSummaryOf } from "../status.js";
import { keepStart, padTo, widthOf } from "./columns.js";
import { headingOf, resultBlock, SEE_ALL, type TextContext } from "./result.js";
import { createTextStyle, labelled, type TextStyle, visible } from "./style.js";

const WIDEST_ID = 24;
const MOST_WARNING_LINES = 5;

/** What needs action comes last, so that it is what stays on the screen. */
const BLOCK_ORDER: ResultStatus[] = ["inherited", "warning", "undecided", "failed"];

/** A line for each pass, the notes, a block for anything else, and the verdict. */
export function renderText(report: Report, view: RenderOptions = {}): string {
  const style = createTextStyle(view);
  const context = { style, linesOf: sourceLines(view.source) };
  const { results } = report;
  const calm = results.filter((result) => !BLOCK_ORDER.includes(statusOf(result)));
  const blocks = BLOCK_ORDER.filter((status) => !(style.quiet && status === "inherited")).flatMap((status) =>
    results.filter((result) => statusOf(result) === status),
  );
  const opening = style.quiet
    ? []
    : [
        style.facts(subjectOf(report), 0),
        ...resultParagraphs(calm, context),
        style.verbose ? [] : notesOf(results, style),
      ];
  const paragraphs = [...opening, ...resultParagraphs(blocks, context), closingOf(report, style)].filter(
    (lines) => lines.length > 0,
  );
  return `${paragraphs.map((lines) => lines.join("\n")).join("\n\n")}\n`;
}

function resultParagraphs(results: readonly Result[], context: TextContext): string[][] {
  const { style } = context;
  // Warnings are gathered in the notes, where one that many invariants share is said once.
  const shown = style.verbose
    ? results
    : results.filter(({ grade }) => grade !== "skipped").map((result) => ({ ...result, warnings: [] }));
  const isOneLine = (result: Result) => !style.verbose && statusOf(result) === "passed";
  const idWidth = Math.min(WIDEST_ID, Math.max(0, ...shown.filter(isOneLine).map(({ id }) => widthOf(id))));
  const paragraphs: string[][] = [];
  let passes: string[] = [];
  for (const group of groupBy(shown, causeOf).values()) {
    const [result] = group;
    if (isOneLine(result)) {
      if (passes.length === 0) paragraphs.push(passes);
      passes.push(...passLines(result, idWidth, style));
    } else {
      paragraphs.push(group.length > 1 ? undecidedBlock(group, style) : resultBlock(result, context));
      passes = [];
    }
  }
  return paragraphs;
}

function undecidedBlock(group: [Result, ...Result[]], style: TextStyle): string[] {
  const blocks = group.flatMap((result) =>
    style.verbose ? resultBlock({ ...result, rationale: "" }, { style, linesOf: () => [] }) : headingOf(result, style),
  );
  return [...blocks, "", ...style.prose(`Why: ${group[0].rationale}`, 2)];
}

function passLines(result: Result, idWidth: number, style: TextStyle): string[] {
  const id = padTo(visible(result.id), idWidth);
  const statement = visible(oneLine(`${result.kind === "allowed" ? "(allowed) " : ""}${result.statement}`));
  const shown = style.isBounded ? keepStart(statement, Math.max(1, style.columns - widthOf(id) - 4)) : statement;
  const line = `${style.mark("passed")} ${id}  ${shown}`;
  return [line.trimEnd(), ...(isQualified(result) ? style.facts(basisOf(result), 4) : [])];
}

/** Whether a pass needs a remark: the scope was not read at once, the models disagreed, or findings were suppressed. */
function isQualified({ read, votes, confirmation, suppressed = [] }: Result): boolean {
  const isSplit = votes !== undefined && votes.fail + votes.error > 0;
  return (
    (read !== undefined && read.mode !== "whole") || isSplit || confirmation !== undefined || suppressed.length > 0
  );
}

function notesOf(results: readonly Result[], style: TextStyle): string[] {
  const skipped = results.filter(({ grade }) => grade === "skipped");
  const skips = [...groupBy(skipped, skipReasonOf)].map(([reason, group]) => `Skipped (${reason}): ${idsOf(group)}`);
  return [
    ...warningNotes(warningsOf(results), style),
    ...[...skips, ...omissionsOf(results, 3)].flatMap((note) => marked("skipped", visible(note), style)),
  ];
}

function warningNotes(warnings: readonly ReportWarning[], style: TextStyle): string[] {
  const groups = [...groupBy(warnings, ({ ids }) => ids)];
  const headings = groups.filter(([, alike]) => alike.length > 1).length;
  if (!style.isBrief || warnings.length + headings <= MOST_WARNING_LINES)
    return groups.flatMap(([ids, alike]) => warningLines(ids, alike, style));
  const shown = warnings.slice(0, warnings.length > MOST_WARNING_LINES ? MOST_WARNING_LINES - 1 : undefined);
  const more = warnings.length - shown.length;
  return [
    ...shown.flatMap((warning) => warningLines(warning.ids, [warning], style)),
    ...(more > 0 ? marked("warning", `And ${count(more, "more warning")}. ${SEE_ALL}`, style) : []),
  ];
}

/** Invariants that read the same files share their warnings, and are named once above them. */
function warningLines(ids: string, alike: readonly [ReportWarning, ...ReportWarning[]], style: TextStyle): string[] {
  if (alike.length === 1) return marked("warning", `Warning: ${ids}: ${alike[0].text}`, style);
  return [
    ...marked("warning", `Warning: ${ids}:`, style),
    ...alike.flatMap(({ text }) => labelled("-", text, 4, style)),
  ];
}

function closingOf(report: Report, style: TextStyle): string[] {
  const { status, label } = runSummaryOf(report);
  // After a long report, the blocks that matter have scrolled away.
  const named = (label: string, wanted: ResultStatus) => {
    const group = report.results.filter((result) => statusOf(result) === wanted);
    return group.length > 0 && group.length < report.results.length ? style.prose(`${label}: ${idsOf(group)}`, 2) : [];
  };
  return [
    ...marked(status, `${label}. ${summarise(report.results)}`, style),
    ...named("Failed", "failed"),
    ...named("Undecided", "undecided"),
    ...style.facts(style.quiet ? [] : costOf(report), 2),
  ];
}

function idsOf(results: readonly Result[]): string {
  return listSome(
    results.map(({ id }) => id),
    10,
  );
}

function marked(status: ResultStatus, text: string, style: TextStyle): string[] {
  const [first = "", ...rest] = style.prose(text, 2, style.paint(status));
  return [`${style.mark(status)} ${first.slice(2)}`, ...rest];
}
