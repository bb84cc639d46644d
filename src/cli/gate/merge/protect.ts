import type { Difference, ProtectionValue } from "../../../adapters/forges/protection.js";
import { readBackup } from "../../../gate/protect/backup.js";
import { type ProtectAction, type ProtectOptions, type ProtectResult, protect } from "../../../gate/protect/protect.js";
import { openTargetRepos, type TargetRepoOptions } from "../../../gate/protect/target-repos.js";
import { UserError } from "../../../util/errors.js";
import { printJson, printToStderr } from "../../output.js";
import { printLine, printRows, type Row } from "./rows.js";

type Flags = ProtectOptions & TargetRepoOptions & { format: "text" | "json"; check?: boolean };

export async function runProtect(action: ProtectAction, given: readonly string[], flags: Flags): Promise<void> {
  const from = action === "restore" ? (flags.from ?? given.find((word) => /\.json$/i.test(word))) : undefined;
  const named = given.filter((word) => word !== from);
  const names = from !== undefined && named.length === 0 ? [readBackup(from).repository] : named;
  const targets = await openTargetRepos(names, { ...flags, warn: printToStderr });
  if (from !== undefined && targets.length > 1)
    throw new UserError("A backup is of one repository. Name only that one.");

  const results: ProtectResult[] = [];
  for (const target of targets) {
    const result = await protect(action, target, { ...flags, from });
    if (flags.format === "text") printResult(action, result, results.length === 0);
    results.push(result);
  }
  if (flags.format === "json") printJson({ version: 1, repositories: results });
  const has = (outcome: ProtectResult["outcome"]) => results.some((result) => result.outcome === outcome);
  process.exitCode = has("error") ? 2 : Number(has("incomplete") || (flags.check === true && has("differs")));
}

function printResult(action: ProtectAction, result: ProtectResult, isFirst: boolean): void {
  const { repository, outcome, source, rules, backup, notes, problems } = result;
  if (!isFirst) printLine("");
  printLine(source ? `${repository}, against ${source}` : repository);
  for (const { name, current, changes, untaken } of rules) {
    const isDone = outcome === "changed" || outcome === "incomplete";
    const isAmong = (some: Difference[], setting: string) => some.some((change) => change.setting === setting);
    const row = (status: Row["status"]) => (change: Difference) => ({
      status,
      label: change.setting,
      text: `${formatValue(change.from)} → ${formatValue(change.to)}${status === "failed" ? " (not applied)" : ""}`,
    });
    const unchanged = Object.entries(action === "show" && (current.protected || changes.length === 0) ? current : {})
      .filter(([setting, value]) => !isAmong(changes, setting) && isSet(value))
      .map(([label, value]): Row => ({ status: "passed", label, text: formatValue(value) }));
    printLine(`Branch ${name}${changes.length + unchanged.length === 0 ? ": nothing to change" : ""}`);
    printRows([
      ...unchanged,
      ...changes
        .filter(({ setting, from, to }) => !isAmong(untaken, setting) && (isSet(from) || isSet(to)))
        .map(row(isDone ? "passed" : "warning")),
      ...untaken.map(row("failed")),
    ]);
  }
  for (const note of notes) printLine(`Note: ${note}`);
  if (backup) printLine(`Backed up to ${backup}`);
  for (const problem of problems) printToStderr(`${repository}: ${problem}`);
  printLine(
    {
      unchanged:
        action === "restore"
          ? "The protection already matches the backup."
          : "The forge already enforces as much of the policy as it can.",
      differs:
        action === "show" ? "It differs from the policy. Run `invariants protect apply`." : "Nothing was changed.",
      changed: `${action === "restore" ? "Restored" : "Applied"} and verified.`,
      incomplete: "The protection is incomplete.",
      error: backup
        ? "Only some of the changes were made. Run it again, or restore the backup."
        : "Nothing was changed.",
    }[outcome],
  );
}

function isSet(value: ProtectionValue | null): boolean {
  return String(value || "") !== "";
}

function formatValue(value: ProtectionValue | null): string {
  if (typeof value === "boolean") return value ? "on" : "off";
  return (Array.isArray(value) ? value.join(", ") : String(value ?? "")) || "none";
}
