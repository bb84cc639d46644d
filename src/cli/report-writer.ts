import { appendFileSync, statSync } from "node:fs";
import type { Report } from "../core/report/report.js";
import { FORMATS, type FormatName } from "../reporters/formats.js";
import type { RenderOptions } from "../reporters/render-options.js";
import { UserError } from "../util/errors.js";
import { describeFileError, MIB, writeUserFile } from "../util/files.js";
import { print, printCommands, printToStderr, wantsColour } from "./output.js";

export interface ReportFile {
  format: FormatName;
  file: string;
}

/** GitHub drops the whole summary of a step that writes more. */
const STEP_SUMMARY_LIMIT = MIB;

export async function writeReport(
  report: Report,
  format: FormatName,
  files: ReportFile[],
  view: RenderOptions,
): Promise<void> {
  const { stdout, env } = process;
  // The log of a job is read later, when nobody can add --verbose.
  const terminal = {
    brief: format === "text",
    colour: wantsColour(stdout),
    columns: stdout.isTTY ? stdout.columns : undefined,
  };
  const { load, isForActions } = FORMATS[format];
  const text = (await load())(report, { ...view, ...terminal });
  (isForActions ? printCommands : print)(text);
  const failures: string[] = [];
  for (const { format, file } of files) {
    try {
      writeUserFile(file, (await FORMATS[format].load())(report, { ...view, quiet: false }));
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      failures.push(error.message);
    }
  }
  if (isForActions && env.GITHUB_STEP_SUMMARY) await appendStepSummary(env.GITHUB_STEP_SUMMARY, report, view);
  if (failures.length > 0) throw new UserError(failures.join("\n"));
}

/**
 * The user did not ask for this file, and the log holds the same report, so a failure here leaves the exit code alone.
 */
async function appendStepSummary(file: string, report: Report, view: RenderOptions): Promise<void> {
  const { renderMarkdownWithin } = await import("../reporters/markdown.js");
  try {
    const taken = statSync(file, { throwIfNoEntry: false })?.size ?? 0;
    const gap = taken > 0 ? "\n\n" : "";
    const summary = renderMarkdownWithin(STEP_SUMMARY_LIMIT - taken - gap.length, report, view);
    if (summary === "") printToStderr("The step summary is full, so the report was not added to it.");
    else appendFileSync(file, gap + summary);
  } catch (error) {
    printToStderr(`Cannot add to the step summary ${file}: ${describeFileError(error)}.`);
  }
}
