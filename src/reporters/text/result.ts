import { newFindings, statusOf } from "../../core/report/outcome.js";
import type { Finding, Result } from "../../core/report/report.js";
import { count, oneLine } from "../../util/text.js";
import { basisOf, chainOf, doubtsOf, noteOf, omissionsOf, placeOf, skipReasonOf, suppressionOf } from "../describe.js";
import type { LinesOf } from "../source-lines.js";
import { describeResultStatus, undecidedReasonOf } from "../status.js";
import { widthOf } from "./columns.js";
import { codeFrame, type FrameStyle } from "./frame.js";
import { type Colourise, type TextStyle, visible } from "./style.js";

export interface TextContext {
  style: TextStyle;
  linesOf: LinesOf;
}

/** Past this many findings of one invariant, each shows its own lines only. */
const MOST_WITH_SURROUNDINGS = 10;
const MOST_FINDINGS = 10;
const MOST_INHERITED = 5;
export const SEE_ALL = "To see all, add --verbose.";

/** The full report on one invariant: the rule, each finding, why, and how it was decided. */
export function resultBlock(result: Result, context: TextContext): string[] {
  const { style } = context;
  const findings = findingsOf(result, context);
  return [
    ...headingOf(result, style),
    ...(findings.length > 0 ? [...findings, ""] : []),
    ...reasonsOf(result, style),
    ...(result.warnings ?? []).flatMap((warning) => style.prose(`Warning: ${warning}`, 2, style.paint("warning"))),
    ...style.facts(basisOf(result), 2),
    ...(style.verbose ? listsOf(result).flatMap((line) => style.prose(line, 2, style.dim)) : []),
  ];
}

export function headingOf(result: Result, style: TextStyle): string[] {
  const status = statusOf(result);
  const name = visible(style.verbose && result.area ? `${result.id} (${result.area})` : result.id);
  const lead = `${style.mark(status)} ${style.bold(name)}`;
  return [
    ...beside({ lead, gap: "  ", column: widthOf(name) + 4 }, describeResultStatus(result), style, style.paint(status)),
    ...style.prose(oneLine(result.statement), 2, style.bold),
  ];
}

/** Text after a lead, from `column` on. If it would not fit there, it goes below. */
function beside(
  start: { lead: string; gap: string; column: number },
  text: string,
  style: TextStyle,
  paint?: Colourise,
): string[] {
  const [first = "", more] = style.prose(text, start.column, paint);
  if (more !== undefined) return [start.lead, ...style.prose(text, 4, paint)];
  return [start.lead + start.gap + first.trimStart()];
}

function reasonsOf(result: Result, style: TextStyle): string[] {
  if (result.grade === "skipped") return style.prose(`Why: ${skipReasonOf(result)}`, 2);
  const undecidedReason = result.grade === "error" ? null : undecidedReasonOf(result);
  return [
    ...style.prose(result.rationale && `Why: ${result.rationale}`, 2),
    ...style.prose(undecidedReason ?? "", 2, style.paint("undecided")),
  ];
}

function findingsOf(result: Result, { style, linesOf }: TextContext): string[] {
  const all = newFindings(result);
  const shown = style.isBrief ? all.slice(0, MOST_FINDINGS) : all;
  const added = style.verbose ? shown : withCyclesOnce(shown);
  const inherited = style.quiet ? [] : result.findings.filter(({ status }) => status === "inherited");
  const listed = style.isBrief ? inherited.slice(0, MOST_INHERITED) : inherited;
  const around = style.verbose ? 2 : Number(all.length <= MOST_WITH_SURROUNDINGS);
  const framed = (frame: FrameStyle) => (finding: Finding) => [
    "",
    ...captionOf(finding, style),
    ...codeFrame(finding, finding.line === null ? [] : linesOf(finding.path), frame),
  ];
  const paint = style.paint(result.severity === "error" ? "failed" : "warning");
  const older = style.verbose
    ? inherited.flatMap(framed({ style, paint: style.paint("inherited"), around }))
    : listed.flatMap((finding, index) => [...(index === 0 ? [""] : []), ...captionOf(finding, style)]);
  return [
    ...added.flatMap(framed({ style, paint, around })),
    ...leftOut(all.slice(shown.length), "more finding", style),
    ...older,
    ...leftOut(inherited.slice(listed.length), "more inherited finding", style),
  ];
}

function leftOut(findings: readonly Finding[], noun: string, style: TextStyle): string[] {
  if (findings.length === 0) return [];
  const files = count(new Set(findings.map(({ path }) => path)).size, "file");
  return ["", ...style.prose(`And ${count(findings.length, noun)} in ${files}. ${SEE_ALL}`, 2)];
}

/** Each import of a cycle is a finding that spells out the whole cycle. The first one is enough. */
function withCyclesOnce(findings: readonly Finding[]): Finding[] {
  const firsts = new Map<string, Finding>();
  return findings.map((finding) => {
    const { chain = [], note } = finding;
    const way = chain.join(" -> ");
    if (chain.length < 3 || chain[0] !== chain.at(-1) || !note.includes(way)) return finding;
    const steps = chain.slice(1).map((to, index) => `${chain[index]}\0${to}`);
    const key = steps.sort().join("\0");
    const first = firsts.get(key);
    if (first) return { ...finding, chain: [], note: note.replace(way, () => `the same as at ${placeOf(first)}`) };
    firsts.set(key, finding);
    return finding;
  });
}

/** `path:line: note`, as editors and terminals expect it. */
function captionOf(finding: Finding, style: TextStyle): string[] {
  const place = visible(placeOf(finding));
  const chain = chainOf(finding);
  return [
    ...beside(
      { lead: `  ${style.place(place)}:`, gap: " ", column: widthOf(place) + 4 },
      oneLine(noteOf(finding)),
      style,
    ),
    ...style.prose(chain === null ? "" : `through ${visible(chain)}`, 4, style.dim),
  ];
}

function listsOf(result: Result): string[] {
  const { findings, evidence, suppressed = [], read } = result;
  const verb = read?.mode === "explored" ? "Given to explore" : "Read";
  return [
    ...(findings.length === 0 ? evidence.map((passage) => `Evidence: ${passage}`) : []),
    ...suppressed.map((finding) => `Suppressed: ${placeOf(finding)}: ${finding.note} (${suppressionOf(finding)})`),
    ...doubtsOf(result),
    ...omissionsOf([result]),
    ...(read?.paths.length ? [`${verb}: ${read.paths.join(", ")}`] : []),
  ].map(visible);
}
