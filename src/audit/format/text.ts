import { oneLine, shorten } from "../../base/words.js";
import { createPen, visible } from "../../format/text/pen.js";
import type { View } from "../../format/view.js";
import { defuseCommands } from "../../format/workflow-commands.js";
import type { Standing } from "../../report/outcome.js";
import type { AuditReport, Status } from "../report.js";
import { linesOf, mendOf, rangeOf, verdictOf } from "./lines.js";

const STANDINGS: Record<Status | AuditReport["outcome"], Standing> = {
  approved: "passed",
  pass: "passed",
  blocked: "failed",
  fail: "failed",
  unknown: "undecided",
  waived: "warning",
  exempt: "inherited",
};

/** A row for each pull request and each commit that has none, and the verdict last. */
export function auditText(report: AuditReport, view: Pick<View, "colour" | "columns"> = {}): string {
  const pen = createPen(view);
  const marked = (standing: Standing, text: string) => {
    const [first = "", ...rest] = pen.prose(text, 2);
    return [`${pen.mark(standing)} ${first.slice(2)}`, ...rest];
  };
  const rows = linesOf(report).flatMap(({ status, name, title, reason, url }) => [
    `${pen.mark(STANDINGS[status])} ${pen.bold(name)} ${visible(shorten(oneLine(title), 200))}`.trimEnd(),
    ...pen.prose(oneLine(reason), 4),
    ...(url ? [`    ${pen.dim(visible(url))}`] : []),
  ]);
  const mend = mendOf(report);
  const paragraphs = [
    [pen.bold(visible(`Audit of ${report.repository} on ${report.forge}`)), visible(`Range: ${rangeOf(report)}`)],
    rows,
    [
      ...(report.report ? marked(STANDINGS[report.report.status], `Invariants: ${report.report.reason}`) : []),
      ...report.errors.flatMap((error) => marked("undecided", error)),
      ...report.notes.flatMap((note) => marked("warning", note)),
    ],
    mend ? [...pen.prose(mend.words, 0), ...mend.toml.split("\n").map((line) => `  ${line}`)] : [],
    [pen.paint(STANDINGS[report.outcome])(verdictOf(report))],
  ];
  return defuseCommands(
    `${paragraphs.flatMap((lines) => (lines.length > 0 ? [lines.join("\n")] : [])).join("\n\n")}\n`,
  );
}
