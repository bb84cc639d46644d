import type { Report } from "../core/report/report.js";
import { printable } from "../util/text.js";
import { type Diagnostic, diagnosticsOf } from "./diagnostics.js";
import type { RenderOptions } from "./render-options.js";
import { renderText } from "./text/text.js";
import { defuseCommands, workflowCommand } from "./workflow-commands.js";

/** Annotations, then the readable report, so that the log ends on the verdict. */
export function renderGithub(report: Report, view: RenderOptions = {}): string {
  const annotations = diagnosticsOf(report, view.source).map(annotationOf).join("");
  return `${annotations}${annotations && "\n"}${defuseCommands(renderText(report, view))}`;
}

function annotationOf({ result, finding, level, path, line, message }: Diagnostic): string {
  const title = printable(finding === null ? `${result.id} (undecided)` : result.id);
  return `${workflowCommand(level === "note" ? "notice" : level, { file: printable(path), line, title }, message)}\n`;
}
