import { count, printable } from "../../base/words.js";
import { type BaselineOptions, recordBaseline } from "../../check/record-baseline.js";
import { print, tell } from "../output.js";
import { tellLeftovers, watched } from "./watched.js";

export async function runBaseline(flags: BaselineOptions): Promise<void> {
  const recorded = await watched({}, (listeners) => recordBaseline({ ...flags, ...listeners }));
  const { file, added, removed, total, undecided } = recorded;
  const change = added + removed > 0 ? `${added} added, ${removed} fixed and removed` : "unchanged";
  print(
    total + removed === 0
      ? "No findings were recorded."
      : printable(`${file}: ${count(total, "finding")} (${change}).`),
  );
  if (added + removed > 0) tell("Commit it, so that CI and the review use it too.");
  for (const { id, incomplete, rationale } of undecided) tell(`${id} was not recorded: ${incomplete ?? rationale}`);
  if (undecided.some(({ severity }) => severity === "error")) process.exitCode = 2;
  tellLeftovers(recorded.session);
}
