import { mergeReports } from "../../check/shards.js";
import { exitCodeOf } from "../../core/report/outcome.js";
import { readReport } from "../../core/report/read.js";
import { emitReport, type ReportFlags } from "../report-output.js";

export async function runMergeReports(files: readonly string[], flags: ReportFlags): Promise<void> {
  const report = mergeReports(files.map((file) => ({ file, report: readReport(file) })));
  process.exitCode = exitCodeOf(report);
  await emitReport(report, flags);
}
