import { type ResultStatus, statusOf, summarise } from "../../core/report/outcome.js";
import type { Report, Result } from "../../core/report/report.js";
import { groupBy } from "../../util/collections.js";
import { listSome, oneLine } from "../../util/text.js";
import { basisOf, costOf, omissionsOf, type ReportWarning, skipReasonOf, subjectOf, warningsOf } from "../describe.js";
import type { RenderOptions } from "../render-options.js";
import { sourceLines } from "../source-lines.js";
import { causeOf, runSummaryOf } from "../status.js";
import { keepStart, padTo, widthOf } from "./columns.js";
import { headingOf, resultBlock, type TextContext } from "./result.js";
import { createTextStyle, labelled, type TextStyle, visible } from "./style.js";

const WIDEST_ID = 24;

/** Invariants in spec order, a line for a pass and a block for anything else, and the verdict last. */
export function renderText(report: Report, view: RenderOptions = {}): string {
  const pen = createTextStyle(view);
  const paragraphs = [
    pen.facts(subjectOf(report), 0),
    ...resultParagraphs(report.results, { pen, linesOf: sourceLines(view.source) }),
    pen.verbose ? [] : asidesOf(report.results, pen),
    closingOf(report, pen),
  ].filter((lines) => lines.length > 0);
  return `${paragraphs.map((lines) => lines.join("\n")).join("\n\n")}\n`;
}

function resultParagraphs(results: readonly Result[], page: TextContext): string[][] {
  const { pen } = page;
  // Warnings are gathered at the end, where one that many invariants share is said once.
  const shown = pen.verbose
    ? results
    : results.filter(({ grade }) => grade !== "skipped").map((result) => ({ ...result, warnings: [] }));
  const isBrief = (result: Result) => !pen.verbose && statusOf(result) === "passed";
  const idWidth = Math.min(WIDEST_ID, Math.max(0, ...shown.filter(isBrief).map(({ id }) => widthOf(id))));
  const paragraphs: string[][] = [];
  let passes: string[] = [];
  for (const group of groupBy(shown, causeOf).values()) {
    const [result] = group;
    if (isBrief(result)) {
      if (passes.length === 0) paragraphs.push(passes);
      passes.push(...passLines(result, idWidth, pen));
    } else {
      paragraphs.push(group.length > 1 ? undecidedBlock(group, pen) : resultBlock(result, page));
      passes = [];
    }
  }
  return paragraphs;
}

function undecidedBlock(group: [Result, ...Result[]], pen: TextStyle): string[] {
  const blocks = group.flatMap((result) =>
    pen.verbose ? resultBlock({ ...result, rationale: "" }, { pen, linesOf: () => [] }) : headingOf(result, pen),
  );
  return [...blocks, "", ...pen.prose(`Why: ${group[0].rationale}`, 2)];
}

function passLines(result: Result, idWidth: number, pen: TextStyle): string[] {
  const id = padTo(visible(result.id), idWidth);
  const statement = visible(oneLine(`${result.kind === "allowed" ? "(allowed) " : ""}${result.statement}`));
  const shown = pen.isBounded ? keepStart(statement, Math.max(1, pen.columns - widthOf(id) - 4)) : statement;
  const line = `${pen.mark("passed")} ${id}  ${shown}`;
  return [line.trimEnd(), ...(isQualified(result) ? pen.facts(basisOf(result), 4) : [])];
}

/** Whether a pass rests on more than one reading of the whole scope that found nothing. */
function isQualified({ read, votes, confirmation, suppressed = [] }: Result): boolean {
  const isSplit = votes !== undefined && votes.fail + votes.error > 0;
  return (
    (read !== undefined && read.mode !== "whole") || isSplit || confirmation !== undefined || suppressed.length > 0
  );
}

function asidesOf(results: readonly Result[], pen: TextStyle): string[] {
  const skipped = results.filter(({ grade }) => grade === "skipped");
  const skips = [...groupBy(skipped, skipReasonOf)].map(([reason, group]) => `Skipped (${reason}): ${idsOf(group)}`);
  return [
    ...[...groupBy(warningsOf(results), ({ ids }) => ids)].flatMap(([ids, alike]) => warningLines(ids, alike, pen)),
    ...[...skips, ...omissionsOf(results, 3)].flatMap((aside) => marked("skipped", visible(aside), pen)),
  ];
}

/** Invariants that read the same files share their warnings, and are named once above them. */
function warningLines(ids: string, alike: readonly [ReportWarning, ...ReportWarning[]], pen: TextStyle): string[] {
  if (alike.length === 1) return marked("warning", `Warning: ${ids}: ${alike[0].text}`, pen);
  return [...marked("warning", `Warning: ${ids}:`, pen), ...alike.flatMap(({ text }) => labelled("-", text, 4, pen))];
}

function closingOf(report: Report, pen: TextStyle): string[] {
  const { standing, words } = runSummaryOf(report);
  // After a long report, the blocks that matter have scrolled away.
  const named = (label: string, wanted: ResultStatus) => {
    const group = report.results.filter((result) => statusOf(result) === wanted);
    return group.length > 0 && group.length < report.results.length ? pen.prose(`${label}: ${idsOf(group)}`, 2) : [];
  };
  return [
    ...marked(standing, `${words}. ${summarise(report.results)}`, pen),
    ...named("Failed", "failed"),
    ...named("Undecided", "undecided"),
    ...pen.facts(costOf(report), 2),
  ];
}

function idsOf(results: readonly Result[]): string {
  return listSome(
    results.map(({ id }) => id),
    10,
  );
}

function marked(standing: ResultStatus, text: string, pen: TextStyle): string[] {
  const [first = "", ...rest] = pen.prose(text, 2, pen.paint(standing));
  return [`${pen.mark(standing)} ${first.slice(2)}`, ...rest];
}
