import type { Command } from "commander";
import { addCacheOptions, addModelOptions, examples, formatOption, GROUPS, specOption } from "../../arguments.js";
import { addForgeOptions } from "../release/forge-options.js";
import { addPullOptions, seconds, styleOption } from "./options.js";
import { addProtectCommands } from "./protect-commands.js";

export function addMergeCommands(program: Command): void {
  const status = program
    .command("status")
    .helpGroup(GROUPS.review)
    .summary("show whether a pull request is ready to merge")
    .description("Show whether a pull request's current head has passed CI and is approved.");
  addPullOptions(status)
    .addHelpText(
      "after",
      "\nExits with 0 if it is ready or already merged, 1 if it is not ready, and 2 if" +
        "\nthat could not be determined.",
    )
    .addHelpText("after", examples("invariants status 12", "invariants status 12 --format json"))
    .action(async (pr: string | undefined, flags) => (await import("./pull.js")).runStatus(pr, flags));

  const wait = program
    .command("wait")
    .helpGroup(GROUPS.review)
    .summary("wait until a pull request is ready to merge")
    .description("Wait until a pull request's head has passed CI and is approved, or until either has failed.")
    .option("--ci-only", "do not wait for an approval")
    .option("--timeout <seconds>", "when to give up (default: 30m)", seconds)
    .option("--interval <seconds>", "the longest pause between polls (default: 10)", seconds)
    .option("--grace <seconds>", "time for CI or a review to start, before stale results fail (default: 10)", seconds);
  addPullOptions(wait)
    .addHelpText(
      "after",
      "\nExits with 0 if it is ready or already merged, 1 if CI or the approval failed or" +
        "\nis stale, and 2 on a timeout or if the state could not be read.",
    )
    .addHelpText(
      "after",
      examples("invariants wait 12 && invariants merge 12", "git push && invariants wait 12 --grace 2m"),
    )
    .action(async (pr: string | undefined, flags) => (await import("./pull.js")).runWait(pr, flags));

  const merge = program
    .command("merge")
    .helpGroup(GROUPS.review)
    .summary("merge a pull request whose head is tested and approved")
    .description("Merge a pull request if its current head has passed CI and is approved. No other head is merged.")
    .addOption(styleOption())
    .option("--delete-branch", "delete the branch after the merge")
    .option("--force", "merge regardless of CI and reviews; the audit will still check the approval")
    .option("--dry-run", "say what would happen, and change nothing");
  addCacheOptions(addModelOptions(addPullOptions(merge)))
    .addHelpText(
      "after",
      "\nExits with 0 if it was merged, 1 if the merge was refused or its result breaks a\nrule, and 2 if the state could not be read.",
    )
    .addHelpText("after", examples("invariants merge 12", "invariants merge 12 --style squash --delete-branch"))
    .action(async (pr: string | undefined, flags) => (await import("./pull.js")).runMerge(pr, flags));

  addProtectCommands(program);

  const doctor = program
    .command("doctor")
    .helpGroup(GROUPS.setup)
    .summary("check the setup, and say how to fix any problems")
    .description("Check the spec, backend, policy, token, branch protection and hook, where each applies.")
    .addOption(specOption())
    .option("--ask-model", "send the model one small request, which contains no code")
    .option("--no-status", "do not expect the protection to require the review's commit status")
    .addOption(formatOption());
  addModelOptions(addForgeOptions(doctor))
    .addHelpText(
      "after",
      "\nExits with 0 if there is no problem, 1 if there is one, and 2 if something could" + "\nnot be checked.",
    )
    .addHelpText("after", examples("invariants doctor", "invariants doctor --backend claude --ask-model"))
    .action(async (flags) => (await import("./doctor.js")).runDoctor(flags));
}
