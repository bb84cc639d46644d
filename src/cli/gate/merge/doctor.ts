import type { ResultStatus } from "../../../core/report/outcome.js";
import type { Diagnosis } from "../../../gate/doctor/diagnosis.js";
import { type DoctorOptions, doctor, exitCodeOfDiagnoses } from "../../../gate/doctor/doctor.js";
import { redact } from "../../../util/secrets.js";
import { count } from "../../../util/text.js";
import { printJson, printToStderr } from "../../output.js";
import { printLine, printRows } from "./rows.js";

const ROW_STATUSES: Record<Diagnosis["state"], ResultStatus> = {
  ok: "passed",
  warning: "warning",
  problem: "failed",
  skipped: "skipped",
  unknown: "undecided",
};

export async function runDoctor(flags: DoctorOptions & { format: "text" | "json" }): Promise<void> {
  const checks = await doctor({ ...flags, warn: printToStderr });
  const code = exitCodeOfDiagnoses(checks);
  process.exitCode = code;
  if (flags.format === "json") {
    printJson({
      version: 1,
      passed: code === 0,
      checks: checks.map((check) => ({ ...check, text: redact(check.text, process.env) })),
    });
    return;
  }
  printRows(checks.map(({ topic, state, text }) => ({ status: ROW_STATUSES[state], label: topic, text })));
  const problems = count(checks.filter(({ state }) => state === "problem").length, "problem");
  printLine(["No problem found.", `${problems} to fix.`, "Not everything could be checked."][code] ?? "");
}
