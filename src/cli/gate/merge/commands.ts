import type { Command } from "commander";
import { addModelOptions, examples, formatOption, GROUPS, specOption } from "../../arguments.js";
import { addForgeOptions } from "../release/forge-options.js";
import { addPullOptions, seconds, styleOption } from "./options.js";
import { addProtectCommands } from "./protect-commands.js";

export function addMergeCommands(program: Command): void {
  const status = program
    .command("status")
    .helpGroup(GROUPS.review)
    .summary("show whether a pull request is ready to merge")
    .description("Show whether CI and the approval are good for a pull request's present head.");
  addPullOptions(status)
    .addHelpText("after", "\nExit 0: ready, or merged. 1: not ready. 2: could not tell.")
    .addHelpText("after", examples("invariants status 12", "invariants status 12 --format json"))
    .action(async (pr: string | undefined, flags) => (await import("./pull.js")).runStatus(pr, flags));

  const wait = program
    .command("wait")
    .helpGroup(GROUPS.review)
    .summary("wait until a pull request is ready to merge")
    .description("Wait until CI and the approval are good for a pull request's head, or cannot become so.")
    .option("--ci-only", "do not wait for an approval")
    .option("--timeout <seconds>", "when to give up (default: 30m)", seconds)
    .option("--interval <seconds>", "the longest pause between looks (default: 10)", seconds)
    .option("--grace <seconds>", "time for CI or a review to start, before stale results fail (default: 10)", seconds);
  addPullOptions(wait)
    .addHelpText("after", "\nExit 0: ready, or merged. 1: failed or stale. 2: time ran out, or could not tell.")
    .addHelpText(
      "after",
      examples("invariants wait 12 && invariants merge 12", "git push && invariants wait 12 --grace 2m"),
    )
    .action(async (pr: string | undefined, flags) => (await import("./pull.js")).runWait(pr, flags));

  const merge = program
    .command("merge")
    .helpGroup(GROUPS.review)
    .summary("merge a pull request whose head is tested and approved")
    .description("Merge a pull request if CI and the approval are for its present head, and only at that head.")
    .addOption(styleOption())
    .option("--delete-branch", "delete the branch after the merge")
    .option("--force", "merge whatever CI and the reviews say; the audit will still judge it")
    .option("--dry-run", "say what would happen, and change nothing");
  addPullOptions(merge)
    .addHelpText("after", "\nExit 0: merged. 1: refused. 2: could not tell.")
    .addHelpText("after", examples("invariants merge 12", "invariants merge 12 --style squash --delete-branch"))
    .action(async (pr: string | undefined, flags) => (await import("./pull.js")).runMerge(pr, flags));

  addProtectCommands(program);

  const doctor = program
    .command("doctor")
    .helpGroup(GROUPS.setup)
    .summary("check the setup, and say how to mend it")
    .description("Check the spec, backend, policy, token, branch protection and hook, where each applies.")
    .addOption(specOption())
    .option("--ask-model", "send the model one small request, which holds no code")
    .option("--no-status", "do not expect the protection to require the review's commit status")
    .addOption(formatOption());
  addModelOptions(addForgeOptions(doctor))
    .addHelpText("after", "\nExit 0: no problem. 1: something to mend. 2: could not tell.")
    .addHelpText("after", examples("invariants doctor", "invariants doctor --backend claude --ask-model"))
    .action(async (flags) => (await import("./doctor.js")).runDoctor(flags));
}
