import { type BaselineOptions, recordBaseline } from "../../check/record-baseline.js";
import { count, printable } from "../../util/text.js";
import { print, printToStderr } from "../output.js";
import { printCost, printSessionWarnings, withProgress } from "./with-progress.js";

export async function runBaseline(flags: BaselineOptions): Promise<void> {
  const recorded = await withProgress({}, (listeners) => recordBaseline({ ...flags, ...listeners }));
  const { file, added, removed, updated, total, undecided } = recorded;
  const isChanged = added + removed + updated > 0;
  const change = isChanged
    ? `${added} added, ${removed} fixed and removed${updated > 0 ? `, ${updated} updated` : ""}`
    : "unchanged";
  print(
    total + removed === 0
      ? "No findings were recorded."
      : printable(`${file}: ${count(total, "finding")} (${change}).`),
  );
  if (isChanged) printToStderr("Commit it, so that CI and the review use it too.");
  for (const { id, incomplete, rationale } of undecided)
    printToStderr(`${id} was not recorded: ${incomplete ?? rationale}`);
  if (undecided.some(({ severity }) => severity === "error")) process.exitCode = 2;
  printCost(recorded.report.usage);
  printSessionWarnings(recorded.session);
}
