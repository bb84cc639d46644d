import type { Command } from "commander";
import { collect, examples, formatOption, GROUPS, specOption, wholeNumber } from "../arguments.js";
import { addReportOptions } from "../report-output.js";
import { addJudgeOptions, addRequestOptions, addSelectionOptions } from "./options.js";

const EXIT_CODES = `
Exits with 0 if every rule passes, 1 on a violation, and 2 if a rule could not
be checked or if the arguments or the spec are invalid.`;

const EVAL_EXIT_CODES = `
Exits with 0 if every verdict is right, 1 if any is wrong, and 2 if none is
wrong but a case could not be decided.`;

export function addCheckCommands(program: Command): void {
  const check = program
    .command("check", { isDefault: true })
    .helpGroup(GROUPS.check)
    .summary("check the repository against its spec (the default)")
    .description("Check the repository against its invariants, and print the results in the order of the spec.");
  addSelectionOptions(check)
    .optionsGroup("What to check:")
    .option("--exact-only", "skip the invariants that need a model");
  addReportOptions(addJudgeOptions(check))
    .optionsGroup("Cost:")
    .option("--dry-run", "list the model requests and their estimated tokens and cost, without sending them")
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
    .summary("write model requests to files for a coding agent to answer")
    .description(
      "Write the model requests of a check to files. Once they are answered, run `check --answers DIR` with the same flags.",
    )
    .requiredOption("--out <dir>", "the folder to write to");
  addRequestOptions(addSelectionOptions(prompt))
    .addHelpText("after", examples("invariants prompt --out .review", "invariants check --answers .review"))
    .action(async (flags) => (await import("./prompt.js")).runPrompt(flags));

  const merge = program
    .command("merge-reports")
    .helpGroup(GROUPS.check)
    .summary("combine the JSON reports of a sharded check")
    .description("Combine the JSON reports of every --shard of one run. Exits with 2 if a shard is missing.")
    .argument("<report...>", "the JSON report of each shard");
  addReportOptions(merge)
    .addHelpText("after", examples("invariants merge-reports shard-*.json --json-out report.json"))
    .action(async (files: string[], flags) => (await import("./merge-reports.js")).runMergeReports(files, flags));

  program
    .command("validate")
    .helpGroup(GROUPS.rules)
    .summary("list every problem in the spec and the policy")
    .description("List every problem in the spec, the baseline and the gate policy, without checking any code.")
    .addOption(specOption())
    .addHelpText("after", examples("invariants validate"))
    .action(async (flags) => (await import("./validate.js")).runValidate(flags));

  const baseline = program
    .command("baseline")
    .helpGroup(GROUPS.rules)
    .summary("record the current findings, so that only new ones fail")
    .description("Record the current findings in baseline.json, beside the spec, so that only new ones fail.")
    .addOption(specOption())
    .option("--prune", "remove the entries that have been fixed, and add no new ones")
    .option("--only <id>", "record only this invariant; may be repeated", collect)
    .option("--exact-only", "leave the entries of model-judged invariants as they are");
  addJudgeOptions(baseline)
    .addHelpText("after", examples("invariants baseline", "invariants baseline --prune"))
    .action(async (flags) => (await import("./baseline.js")).runBaseline(flags));

  const evaluate = program
    .command("eval")
    .helpGroup(GROUPS.rules)
    .summary("measure how often the verdicts are right")
    .description(
      "Check cases whose right verdict is known, and report the accuracy. The cases are the examples in the spec, or pairs of commits from a JSON Lines file.",
    )
    .argument("[pairs]", "a JSON Lines file with one pair of commits on each line")
    .addOption(specOption())
    .option("--clones <dir>", "a folder that holds the pairs' repositories, as NAME or OWNER/NAME")
    .option("--clone <repo=dir>", "the path to the clone of one repository; may be repeated", collect)
    .option("--only <id>", "run only this pair, or this invariant's examples; may be repeated", collect)
    .option("--repeat <n>", "judge each case N times, and count the cases whose verdict changes", wholeNumber(1, 100))
    .option("--warm", "judge each commit of a pair as an edit, after the other commit has filled the cache")
    .addOption(formatOption())
    .option("--verbose", "log each request");
  addJudgeOptions(evaluate)
    .addHelpText("after", EVAL_EXIT_CODES)
    .addHelpText("after", examples("invariants eval --repeat 3", "invariants eval pairs.jsonl --clones ~/src"))
    .action(async (pairs: string | undefined, flags) => (await import("./eval.js")).runEval({ ...flags, pairs }));
}
