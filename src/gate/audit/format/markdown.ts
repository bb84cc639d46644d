import { defuseCommands } from "../../../reporters/workflow-commands.js";
import { markdownBlock, markdownCode, markdownText } from "../../../util/markdown.js";
import type { AuditReport } from "../report.js";
import { type AuditLine, auditLinesOf, describeAuditOutcome, describeRange } from "./lines.js";
import { nextStepsOf } from "./next-steps.js";

/** For a job summary or release notes. */
export function auditMarkdown(report: AuditReport): string {
  const rows = auditLinesOf(report).map(
    (line) => `| ${line.status} | ${link(line)} | ${markdownText(line.title)} | ${markdownText(line.reason)} |`,
  );
  const remarks = [
    ...(report.report ? [`Invariants: ${report.report.reason}`] : []),
    ...report.errors,
    ...report.notes,
  ];
  const paragraphs = [
    `## Audit of ${markdownCode(report.repository)}`,
    `Range: ${markdownText(describeRange(report))}`,
    rows.length > 0 && ["| Status | Change | Title | Reason |", "| --- | --- | --- | --- |", ...rows].join("\n"),
    remarks.map((remark) => `- ${markdownText(remark)}`).join("\n"),
    ...nextStepsOf(report).flatMap(({ text, code }) => [text, code && markdownBlock(code)]),
    `**${describeAuditOutcome(report)}**`,
  ];
  return defuseCommands(`${paragraphs.filter(Boolean).join("\n\n")}\n`);
}

function link({ name, url }: AuditLine): string {
  if (!/^https?:\/\//.test(url) || !URL.canParse(url)) return markdownCode(name);
  return `[${name}](${new URL(url).href.replace(/[()|\\`]/g, (mark) => `%${mark.charCodeAt(0).toString(16)}`)})`;
}
