import type { ResultStatus } from "../../../core/report/outcome.js";
import type { RenderOptions } from "../../../reporters/render-options.js";
import { createTextStyle, visible } from "../../../reporters/text/style.js";
import { defuseCommands } from "../../../reporters/workflow-commands.js";
import { oneLine, shorten } from "../../../util/text.js";
import type { AuditReport, AuditStatus } from "../report.js";
import { auditLinesOf, describeAuditOutcome, describeRange, waiverAdviceOf } from "./lines.js";

const STANDINGS: Record<AuditStatus | AuditReport["outcome"], ResultStatus> = {
  approved: "passed",
  pass: "passed",
  blocked: "failed",
  fail: "failed",
  unknown: "undecided",
  waived: "warning",
  exempt: "inherited",
};

/** A row for each pull request and each commit that has none, and the verdict last. */
export function auditText(report: AuditReport, view: Pick<RenderOptions, "colour" | "columns"> = {}): string {
  const pen = createTextStyle(view);
  const marked = (standing: ResultStatus, text: string) => {
    const [first = "", ...rest] = pen.prose(text, 2);
    return [`${pen.mark(standing)} ${first.slice(2)}`, ...rest];
  };
  const rows = auditLinesOf(report).flatMap(({ status, name, title, reason, url }) => [
    `${pen.mark(STANDINGS[status])} ${pen.bold(name)} ${visible(shorten(oneLine(title), 200))}`.trimEnd(),
    ...pen.prose(oneLine(reason), 4),
    ...(url ? [`    ${pen.dim(visible(url))}`] : []),
  ]);
  const mend = waiverAdviceOf(report);
  const paragraphs = [
    [pen.bold(visible(`Audit of ${report.repository} on ${report.forge}`)), visible(`Range: ${describeRange(report)}`)],
    rows,
    [
      ...(report.report ? marked(STANDINGS[report.report.status], `Invariants: ${report.report.reason}`) : []),
      ...report.errors.flatMap((error) => marked("undecided", error)),
      ...report.notes.flatMap((note) => marked("warning", note)),
    ],
    mend ? [...pen.prose(mend.words, 0), ...mend.toml.split("\n").map((line) => `  ${line}`)] : [],
    [pen.paint(STANDINGS[report.outcome])(describeAuditOutcome(report))],
  ];
  return defuseCommands(
    `${paragraphs.flatMap((lines) => (lines.length > 0 ? [lines.join("\n")] : [])).join("\n\n")}\n`,
  );
}
