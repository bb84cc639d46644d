import type { Command } from "commander";
import { collect, examples, formatOption, GROUPS, specOption, wholeNumber } from "../arguments.js";
import { addReportOptions } from "../report-output.js";
import { addJudgeOptions, addRequestOptions, addSelectionOptions } from "./options.js";

const EXIT_CODES = "\nExit 0: everything holds. 1: a rule is violated. 2: undecided, or the call or spec is wrong.";

export function addCheckCommands(program: Command): void {
  const check = program
    .command("check", { isDefault: true })
    .helpGroup(GROUPS.check)
    .summary("check the repository against its spec (the default)")
    .description("Check the repository against its invariants, and print a report in spec order.");
  addSelectionOptions(check)
    .optionsGroup("What to check:")
    .option("--exact-only", "skip the invariants that need a model");
  addReportOptions(addJudgeOptions(check))
    .optionsGroup("Cost:")
    .option("--dry-run", "list the requests and their estimated tokens, and send nothing")
    .allowExcessArguments()
    .addHelpText("after", EXIT_CODES)
    .addHelpText(
      "after",
      examples(
        "invariants check --exact-only",
        "invariants check --changed origin/main --rules-from origin/main --format github",
        "invariants check --backend claude --only ORDERS-001 --verbose",
      ),
    )
    .action(async (flags, command: Command) => (await import("./check.js")).runCheck(flags, command));

  const prompt = program
    .command("prompt")
    .helpGroup(GROUPS.check)
    .summary("write the requests as files, for a coding agent to answer")
    .description(
      "Write the requests of a check as files. Grade the replies with `check --answers DIR` and the same flags.",
    )
    .requiredOption("--out <dir>", "the folder to write to");
  addRequestOptions(addSelectionOptions(prompt))
    .addHelpText("after", examples("invariants prompt --out .review", "invariants check --answers .review"))
    .action(async (flags) => (await import("./prompt.js")).runPrompt(flags));

  const merge = program
    .command("merge-reports")
    .helpGroup(GROUPS.check)
    .summary("join the JSON reports of all shards into one")
    .description("Join the JSON reports of every --shard of one run. A missing shard is exit 2.")
    .argument("<report...>", "the JSON report of each shard");
  addReportOptions(merge)
    .addHelpText("after", examples("invariants merge-reports shard-*.json --json-out report.json"))
    .action(async (files: string[], flags) => (await import("./merge-reports.js")).runMergeReports(files, flags));

  program
    .command("validate")
    .helpGroup(GROUPS.rules)
    .summary("list every problem in the spec")
    .description("List every problem in the spec and the baseline, without checking any code.")
    .addOption(specOption())
    .addHelpText("after", examples("invariants validate"))
    .action(async (flags) => (await import("./validate.js")).runValidate(flags));

  const baseline = program
    .command("baseline")
    .helpGroup(GROUPS.rules)
    .summary("record today's findings, so that only new ones fail")
    .description("Record today's findings in baseline.json, beside the spec, so that only new ones fail.")
    .addOption(specOption())
    .option("--prune", "only drop the entries that are fixed; add none")
    .option("--only <id>", "record only this invariant; may be repeated", collect)
    .option("--exact-only", "leave the entries of model-judged invariants as they are");
  addJudgeOptions(baseline)
    .addHelpText("after", examples("invariants baseline", "invariants baseline --prune"))
    .action(async (flags) => (await import("./baseline.js")).runBaseline(flags));

  const evaluate = program
    .command("eval")
    .helpGroup(GROUPS.rules)
    .summary("measure how often the verdicts are right")
    .description("Run labelled cases: the examples in the spec, or the pairs of commits in a JSON Lines file.")
    .argument("[pairs]", "a file with one pair of commits a line")
    .addOption(specOption())
    .option("--clones <dir>", "a folder that holds the pairs' repositories, as NAME or OWNER/NAME")
    .option("--clone <repo=dir>", "where one repository is; may be repeated", collect)
    .option("--only <id>", "run only this pair, or this invariant's examples; may be repeated", collect)
    .option("--repeat <n>", "judge each case N times, and count the flips", wholeNumber(1, 100))
    .addOption(formatOption())
    .option("--verbose", "log each request");
  addJudgeOptions(evaluate)
    .addHelpText("after", "\nExit 0: every case is right. 1: one is wrong. 2: none is wrong, but one is undecided.")
    .addHelpText("after", examples("invariants eval --repeat 3", "invariants eval pairs.jsonl --clones ~/src"))
    .action(async (pairs: string | undefined, flags) => (await import("./eval.js")).runEval({ ...flags, pairs }));
}
