import { existsSync } from "node:fs";
import type { Command } from "commander";
import { checkProject } from "../../check/check.js";
import { errorInOwnRules, openProject } from "../../check/project.js";
import type { SessionOptions } from "../../check/session.js";
import { exitCodeOf } from "../../core/report/outcome.js";
import { UserError } from "../../util/errors.js";
import { suggest } from "../../util/parsing/schema-problems.js";
import { printToStderr } from "../output.js";
import { emitReport, filesOf, type ReportFlags } from "../report-output.js";
import { printSessionWarnings, withProgress } from "./with-progress.js";

export async function runCheck(flags: SessionOptions & ReportFlags, command: Command): Promise<void> {
  refuseArguments(command);
  const project = await openProject(flags);
  const outputs = filesOf(flags).map(({ file }) => file);
  const checked = await withProgress(flags, (listeners) => checkProject(project, { ...flags, ...listeners, outputs }));
  if (flags.dryRun) return (await import("./dry-run.js")).printPlan(checked, flags);

  process.exitCode = exitCodeOf(checked.report);
  await emitReport(checked.report, flags, {
    specPath: project.files.spec.path ?? project.files.spec.name,
    textOf: (path) => project.snapshot.text(path),
  });
  printSessionWarnings(checked.session);
  const rulesError = await errorInOwnRules(project);
  if (rulesError)
    printToStderr(
      `Warning: this change's own spec or baseline is invalid, so once merged it would stop every check:\n${rulesError}`,
    );
}

/** `check` is the default command, so a mistyped command arrives here as an argument. */
function refuseArguments({ args: [word], parent }: Command): void {
  if (word === undefined) return;
  if (existsSync(word))
    throw new UserError(
      `A check takes no path; scopes are set in the spec. To see the rules for one, run \`invariants for ${word}\`.`,
    );
  if (parent?.args[0] === "check")
    throw new UserError(`check takes no argument. To check one invariant, pass --only ${word}.`);
  const names = parent?.commands.map((command) => command.name()) ?? [];
  throw new UserError(`There is no command "${word}". ${suggest(word, names)}`);
}
