import { POLICY_PATH } from "../../../core/policy/policy.js";
import type { AuditOptions } from "../../../gate/audit/options.js";
import { exitCodeOfAudit } from "../../../gate/audit/report.js";
import { writeUserFile } from "../../../util/files.js";
import { print, printToStderr } from "../../output.js";
import { AUDIT_FORMATS } from "./audit-formats.js";

interface AuditFlags extends AuditOptions {
  reviewer?: string[];
  branch?: string[];
  setBaseline?: boolean;
  format?: keyof typeof AUDIT_FORMATS;
  jsonOut?: string;
  verbose?: boolean;
}

export async function runAudit(slug: string | undefined, flags: AuditFlags): Promise<void> {
  const reviewers = flags.reviewer?.flatMap((logins) => logins.split(","));
  const options = {
    ...flags,
    slug,
    reviewers,
    branches: flags.branch,
    warn: printToStderr,
    log: flags.verbose ? printToStderr : undefined,
  };
  if (flags.setBaseline) return recordBaseline(options);
  const report = await (await import("../../../gate/audit/audit.js")).audit(options);
  const format = flags.format ?? "text";
  print(await AUDIT_FORMATS[format](report, process.stdout));
  // Whoever sends stdout to a file still needs to see why there is no verdict.
  if (format !== "text") for (const error of report.errors) printToStderr(error);
  process.exitCode = exitCodeOfAudit(report);
  if (flags.jsonOut !== undefined) writeUserFile(flags.jsonOut, await AUDIT_FORMATS.json(report));
}

async function recordBaseline(options: AuditOptions): Promise<void> {
  const { commit, isEdit } = await (await import("../../../gate/audit/set-baseline.js")).setBaseline(options);
  const next = isEdit
    ? "It takes effect once this edit lands through an approved pull request."
    : "Commit it with nothing from outside invariants/, and that commit needs no review.";
  print(`Recorded ${commit} as the baseline in ${POLICY_PATH}.\n${next}`);
}
