import type { Command } from "commander";
import { collect, examples, formatOption, GROUPS } from "../../arguments.js";
import { addForgeOptions } from "../release/forge-options.js";

export function addProtectCommands(program: Command): void {
  const protect = program
    .command("protect")
    .helpGroup(GROUPS.review)
    .summary("make the forge enforce the gate policy")
    .description("Show, apply or restore the branch protection that makes the forge enforce the gate policy.")
    .helpCommand(false)
    .addHelpText(
      "after",
      "\nExits with 0 on success, 1 if the forge did not apply every setting, and 2 on an" + "\nerror.",
    )
    .addHelpText(
      "after",
      examples(
        "invariants protect apply --dry-run",
        "invariants protect apply --repos ~/repos.txt",
        "invariants protect restore",
      ),
    );

  const add = (action: "show" | "apply" | "restore", description: string, more = "") =>
    addForgeOptions(protect.command(action).description(description))
      .argument("[repo...]", `owner/repo or a URL${more} (default: this clone's)`)
      .option("--repos <file>", "a file with one repository on each line")
      .addOption(formatOption())
      .addHelpText(
        "after",
        examples(`invariants protect ${action}`, `invariants protect ${action} --repos ~/repos.txt`),
      )
      .action(async (names: string[], flags) => (await import("./protect.js")).runProtect(action, names, flags));

  addEnforcementOptions(add("show", "show the protection, and how it differs from the policy")).option(
    "--check",
    "exit with 1 if it differs",
  );
  addWriteOptions(
    addEnforcementOptions(
      add("apply", "save a backup, tighten the protection to match the policy, and verify the result"),
    ),
  );
  addWriteOptions(
    add("restore", "restore the protection from before the latest apply", ", or a backup's .json file"),
  ).option("--from <file>", "the backup to restore");
}

function addEnforcementOptions(command: Command): Command {
  return command
    .optionsGroup("What to enforce:")
    .option("--policy <file>", "use this policy (default: the one on each repository's default branch)")
    .option("--allow-push <login>", "only these may push without a pull request; may be repeated", collect)
    .option("--allow-merge <login>", "only these may merge; may be repeated", collect)
    .option("--widen", "allow adding people to those lists and to the approvers")
    .option("--include-admins", "apply the rules to admins too")
    .option("--no-status", "do not require the review's commit status")
    .optionsGroup("Options:");
}

function addWriteOptions(command: Command): Command {
  return command
    .option("--backup-dir <dir>", "where backups are kept (default: the user's state folder)")
    .option("--dry-run", "show the difference, and change nothing");
}
