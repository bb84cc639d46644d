import { redact } from "../../base/secrets.js";
import { count } from "../../base/words.js";
import type { Diagnosis } from "../../doctor/diagnosis.js";
import { type DoctorOptions, doctor, exitCodeOfDiagnoses } from "../../doctor/doctor.js";
import type { Standing } from "../../report/outcome.js";
import { printJson, tell } from "../output.js";
import { printLine, printRows } from "./rows.js";

const STANDINGS: Record<Diagnosis["state"], Standing> = {
  ok: "passed",
  warning: "warning",
  problem: "failed",
  skipped: "skipped",
  unknown: "undecided",
};

export async function runDoctor(flags: DoctorOptions & { format: "text" | "json" }): Promise<void> {
  const checks = await doctor({ ...flags, warn: tell });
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
  printRows(checks.map(({ topic, state, text }) => ({ standing: STANDINGS[state], label: topic, text })));
  const problems = count(checks.filter(({ state }) => state === "problem").length, "problem");
  printLine(["No problem found.", `${problems} to mend.`, "Not everything could be checked."][code] ?? "");
}
