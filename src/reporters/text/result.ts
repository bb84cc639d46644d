import { newFindings, statusOf } from "../../core/report/outcome.js";
import type { Finding, Result } from "../../core/report/report.js";
import { oneLine } from "../../util/text.js";
import { basisOf, chainOf, noteOf, omissionsOf, placeOf, skipReasonOf, suppressionOf } from "../describe.js";
import type { LinesOf } from "../source-lines.js";
import { describeResultStatus, undecidedReasonOf } from "../status.js";
import { widthOf } from "./columns.js";
import { codeFrame, type FrameStyle } from "./frame.js";
import { type Colourise, type TextStyle, visible } from "./style.js";

export interface TextContext {
  pen: TextStyle;
  linesOf: LinesOf;
}

/** Past this many findings of one invariant, each shows its own lines only. */
const MOST_WITH_SURROUNDINGS = 10;

/** All that there is to say about one invariant: the rule, each finding, why, and how it was decided. */
export function resultBlock(result: Result, page: TextContext): string[] {
  const { pen } = page;
  const findings = findingsOf(result, page);
  return [
    ...headingOf(result, pen),
    ...(findings.length > 0 ? [...findings, ""] : []),
    ...reasonsOf(result, pen),
    ...(result.warnings ?? []).flatMap((warning) => pen.prose(`Warning: ${warning}`, 2, pen.paint("warning"))),
    ...pen.facts(basisOf(result), 2),
    ...(pen.verbose ? listsOf(result).flatMap((line) => pen.prose(line, 2, pen.dim)) : []),
  ];
}

export function headingOf(result: Result, pen: TextStyle): string[] {
  const standing = statusOf(result);
  const name = visible(pen.verbose && result.area ? `${result.id} (${result.area})` : result.id);
  const lead = `${pen.mark(standing)} ${pen.bold(name)}`;
  return [
    ...beside({ lead, gap: "  ", column: widthOf(name) + 4 }, describeResultStatus(result), pen, pen.paint(standing)),
    ...pen.prose(oneLine(result.statement), 2, pen.bold),
  ];
}

/** Text after a lead, from `column` on. If it would not fit there, it goes below. */
function beside(
  start: { lead: string; gap: string; column: number },
  text: string,
  pen: TextStyle,
  paint?: Colourise,
): string[] {
  const [first = "", more] = pen.prose(text, start.column, paint);
  if (more !== undefined) return [start.lead, ...pen.prose(text, 4, paint)];
  return [start.lead + start.gap + first.trimStart()];
}

function reasonsOf(result: Result, pen: TextStyle): string[] {
  if (result.grade === "skipped") return pen.prose(`Why: ${skipReasonOf(result)}`, 2);
  const doubt = result.grade === "error" ? null : undecidedReasonOf(result);
  return [
    ...pen.prose(result.rationale && `Why: ${result.rationale}`, 2),
    ...pen.prose(doubt ?? "", 2, pen.paint("undecided")),
  ];
}

function findingsOf(result: Result, { pen, linesOf }: TextContext): string[] {
  const added = pen.verbose ? newFindings(result) : withCyclesOnce(newFindings(result));
  const inherited = result.findings.filter(({ status }) => status === "inherited");
  const around = pen.verbose ? 2 : Number(added.length <= MOST_WITH_SURROUNDINGS);
  const framed = (style: FrameStyle) => (finding: Finding) => [
    "",
    ...captionOf(finding, pen),
    ...codeFrame(finding, finding.line === null ? [] : linesOf(finding.path), style),
  ];
  const paint = pen.paint(result.severity === "error" ? "failed" : "warning");
  const older = pen.verbose
    ? inherited.flatMap(framed({ pen, paint: pen.paint("inherited"), around }))
    : inherited.flatMap((finding, index) => [...(index === 0 ? [""] : []), ...captionOf(finding, pen)]);
  return [...added.flatMap(framed({ pen, paint, around })), ...older];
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
function captionOf(finding: Finding, pen: TextStyle): string[] {
  const place = visible(placeOf(finding));
  const chain = chainOf(finding);
  return [
    ...beside({ lead: `  ${pen.place(place)}:`, gap: " ", column: widthOf(place) + 4 }, oneLine(noteOf(finding)), pen),
    ...pen.prose(chain === null ? "" : `through ${visible(chain)}`, 4, pen.dim),
  ];
}

function listsOf(result: Result): string[] {
  const { findings, evidence, suppressed = [], read } = result;
  const verb = read?.mode === "explored" ? "Given to explore" : "Read";
  return [
    ...(findings.length === 0 ? evidence.map((passage) => `Evidence: ${passage}`) : []),
    ...suppressed.map((finding) => `Suppressed: ${placeOf(finding)}: ${finding.note} (${suppressionOf(finding)})`),
    ...omissionsOf([result]),
    ...(read?.paths.length ? [`${verb}: ${read.paths.join(", ")}`] : []),
  ].map(visible);
}
