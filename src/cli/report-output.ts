// The flags that choose a report's formats. This loads on every run, so the work itself loads later.
import { resolve } from "node:path";
import { type Command, InvalidArgumentError, Option } from "commander";
import type { Report } from "../core/report/report.js";
import { FORMATS, type FormatName } from "../reporters/formats.js";
import type { CheckedFiles } from "../reporters/render-options.js";
import { secretHider } from "../util/masking/mask.js";
import { formatOptionFor, parseFormat } from "./arguments.js";
import type { ReportFile } from "./report-writer.js";

export interface ReportFlags {
  format?: FormatName;
  output?: ReportFile[];
  jsonOut?: string;
  verbose?: boolean;
  quiet?: boolean;
}

export function addReportOptions(command: Command): Command {
  return command
    .optionsGroup("Report:")
    .addOption(formatOptionFor(FORMATS))
    .option("--output <format=file>", "also write a format to a file; may be repeated", parseOutput)
    .option("--json-out <file>", "the same as --output json=FILE", parseFile)
    .option("--verbose", "also show why each pass passed, every doubt, and every list in full")
    .addOption(new Option("--quiet", "show only the failures and the verdict").conflicts("verbose"))
    .optionsGroup("Options:")
    .hook("preAction", () => refuseClashes(command));
}

/** Prints the report and writes its files. A file that cannot be written is a `UserError`, after all the rest is done. */
export async function emitReport(report: Report, flags: ReportFlags, source?: CheckedFiles): Promise<void> {
  const { writeReport } = await import("./report-writer.js");
  await writeReport(report, flags.format ?? "text", filesOf(flags), {
    source: source && withoutKeys(source),
    verbose: flags.verbose,
    quiet: flags.quiet,
  });
}

/** A code frame shows the lines around a finding, where a secret may be written. */
function withoutKeys(source: CheckedFiles): CheckedFiles {
  return {
    specPath: source.specPath,
    textOf(path) {
      const text = source.textOf(path);
      return text && secretHider(process.env)(text);
    },
  };
}

export function filesOf({ output = [], jsonOut }: ReportFlags): ReportFile[] {
  return jsonOut === undefined ? output : [{ format: "json", file: jsonOut }, ...output];
}

function parseFile(file: string): string {
  if (file.trim() === "") throw new InvalidArgumentError("Name a file.");
  if (file.startsWith("-")) throw new InvalidArgumentError("Name a file. To print a format, use --format.");
  return file;
}

function parseOutput(text: string, earlier: readonly ReportFile[] = []): ReportFile[] {
  const equals = text.indexOf("=");
  if (equals === -1) throw new InvalidArgumentError("Write FORMAT=FILE, such as sarif=invariants.sarif.");
  return [...earlier, { format: parseFormat(FORMATS, text.slice(0, equals)), file: parseFile(text.slice(equals + 1)) }];
}

function refuseClashes(command: Command): void {
  const formats = new Map<string, FormatName>();
  for (const { format, file } of filesOf(command.opts<ReportFlags>())) {
    const other = formats.get(resolve(file)) ?? format;
    if (other !== format)
      command.error(`error: ${file} is named for both ${other} and ${format}. Give each its own file.`);
    formats.set(resolve(file), format);
  }
}
