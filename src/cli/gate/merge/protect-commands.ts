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
    .addHelpText("after", "\nExit 0: done. 1: the forge did not take it all. 2: could not tell, or the call is wrong.")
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

  addWishOptions(add("show", "show the protection, and how it differs from the policy")).option(
    "--check",
    "exit with 1 if it differs",
  );
  addWriteOptions(addWishOptions(add("apply", "back up, tighten what is laxer than the policy, and read it back")));
  addWriteOptions(add("restore", "put back what the latest apply found", ", or a backup's .json file")).option(
    "--from <file>",
    "the backup to restore",
  );
}

function addWishOptions(command: Command): Command {
  return command
    .optionsGroup("What to enforce:")
    .option("--policy <file>", "use this policy (default: the one on each repository's default branch)")
    .option("--allow-push <login>", "only these may push without a pull request; may be repeated", collect)
    .option("--allow-merge <login>", "only these may merge; may be repeated", collect)
    .option("--widen", "add to those lists, and to the approvers, people whom the forge keeps out now")
    .option("--include-admins", "hold admins to the rules too")
    .option("--no-status", "do not require the review's commit status")
    .optionsGroup("Options:");
}

function addWriteOptions(command: Command): Command {
  return command
    .option("--backup-dir <dir>", "where backups are kept (default: the user's state folder)")
    .option("--dry-run", "show the difference, and change nothing");
}
