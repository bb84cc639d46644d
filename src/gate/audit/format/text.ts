import type { ResultStatus } from "../../../core/report/outcome.js";
import type { RenderOptions } from "../../../reporters/render-options.js";
import { createTextStyle, visible } from "../../../reporters/text/style.js";
import { defuseCommands } from "../../../reporters/workflow-commands.js";
import { oneLine, shorten } from "../../../util/text.js";
import type { AuditReport, AuditStatus } from "../report.js";
import { auditLinesOf, describeAuditOutcome, describeRange } from "./lines.js";
import { nextStepsOf } from "./next-steps.js";

const RESULT_STATUSES: Record<AuditStatus | AuditReport["outcome"], ResultStatus> = {
  approved: "passed",
  pass: "passed",
  blocked: "failed",
  fail: "failed",
  unknown: "undecided",
  waived: "warning",
  exempt: "inherited",
};

/** A row for each pull request and each commit that has none, and the verdict last. */
export function auditText(report: AuditReport, options: Pick<RenderOptions, "colour" | "columns"> = {}): string {
  const style = createTextStyle(options);
  const marked = (resultStatus: ResultStatus, text: string) => {
    const [first = "", ...rest] = style.prose(text, 2);
    return [`${style.mark(resultStatus)} ${first.slice(2)}`, ...rest];
  };
  const rows = auditLinesOf(report).flatMap(({ status, name, title, reason, url }) => [
    `${style.mark(RESULT_STATUSES[status])} ${style.bold(name)} ${visible(shorten(oneLine(title), 200))}`.trimEnd(),
    ...style.prose(oneLine(reason), 4),
    ...(url ? [`    ${style.dim(visible(url))}`] : []),
  ]);
  const paragraphs = [
    [
      style.bold(visible(`Audit of ${report.repository} on ${report.forge}`)),
      visible(`Range: ${describeRange(report)}`),
    ],
    rows,
    [
      ...(report.report ? marked(RESULT_STATUSES[report.report.status], `Invariants: ${report.report.reason}`) : []),
      ...report.errors.flatMap((error) => marked("undecided", error)),
      ...report.notes.flatMap((note) => marked("warning", note)),
    ],
    ...nextStepsOf(report).map(({ text, code }) => [
      ...style.prose(text, 0),
      ...(code?.split("\n").map((line) => `  ${line}`.trimEnd()) ?? []),
    ]),
    [style.paint(RESULT_STATUSES[report.outcome])(describeAuditOutcome(report))],
  ];
  return defuseCommands(
    `${paragraphs.flatMap((lines) => (lines.length > 0 ? [lines.join("\n")] : [])).join("\n\n")}\n`,
  );
}
