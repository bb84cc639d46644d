import { NO_MAINTAINERS, POLICY_PATH } from "../../../core/policy/policy.js";
import type { AuditOptions } from "../../../gate/audit/options.js";
import { exitCodeOfAudit } from "../../../gate/audit/report.js";
import { UserError } from "../../../util/errors.js";
import { writeUserFile } from "../../../util/files.js";
import { isInteractive } from "../../interactive.js";
import { print, printToStderr } from "../../output.js";
import { AUDIT_FORMATS } from "./audit-formats.js";

interface AuditFlags extends AuditOptions {
  reviewer?: string[];
  maintainer?: string[];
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
  if (flags.setBaseline) return recordBaseline(options, flags.maintainer);
  if (flags.maintainer) throw new UserError(`--maintainer needs --set-baseline. An audit reads ${POLICY_PATH}.`);
  const report = await (await import("../../../gate/audit/audit.js")).audit(options);
  const format = flags.format ?? "text";
  print(await AUDIT_FORMATS[format](report, process.stdout));
  // Whoever sends stdout to a file still needs to see why there is no verdict.
  if (format !== "text") for (const error of report.errors) printToStderr(error);
  process.exitCode = exitCodeOfAudit(report);
  if (flags.jsonOut !== undefined) writeUserFile(flags.jsonOut, await AUDIT_FORMATS.json(report));
}

async function askInTerminal(): Promise<string> {
  const { MAINTAINERS_QUESTION, withQuestions } = await import("../../questions.js");
  return withQuestions((ask) => ask(MAINTAINERS_QUESTION, String));
}

async function recordBaseline(options: AuditOptions, maintainers: string[] | undefined): Promise<void> {
  const { setBaseline } = await import("../../../gate/audit/set-baseline.js");
  let hasMaintainers = true;
  const askMaintainers = async () => {
    const answer = isInteractive() ? await askInTerminal() : "";
    hasMaintainers = answer !== "";
    return [answer];
  };
  const { commit, isEdit } = await setBaseline({ ...options, maintainers, askMaintainers });
  const next = isEdit
    ? "It takes effect once this edit lands through an approved pull request."
    : "Commit it with nothing from outside invariants/, and that commit needs no review.";
  print(`Recorded ${commit} as the baseline in ${POLICY_PATH}.\n${next}`);
  if (!hasMaintainers) print(`${NO_MAINTAINERS} --maintainer LOGIN writes that line.`);
}
