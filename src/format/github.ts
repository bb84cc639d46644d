import { printable } from "../base/words.js";
import type { Report } from "../report/report.js";
import { type Diagnostic, diagnosticsOf } from "./diagnostics.js";
import { renderText } from "./text/text.js";
import type { View } from "./view.js";
import { defuseCommands, workflowCommand } from "./workflow-commands.js";

/** Annotations, then the readable report, so that the log ends on the verdict. */
export function renderGithub(report: Report, view: View = {}): string {
  const annotations = diagnosticsOf(report, view.source).map(annotationOf).join("");
  return `${annotations}${annotations && "\n"}${defuseCommands(renderText(report, view))}`;
}

function annotationOf({ result, finding, level, path, line, message }: Diagnostic): string {
  const title = printable(finding === null ? `${result.id} (undecided)` : result.id);
  return `${workflowCommand(level === "note" ? "notice" : level, { file: printable(path), line, title }, message)}\n`;
}
