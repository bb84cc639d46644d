import { type Command, Option } from "commander";
import { collect, examples, formatOption, GROUPS, specOption, wholeNumber } from "../../arguments.js";
import { addJudgeOptions } from "../../check/options.js";
import { reviewerOption, seconds, styleOption } from "../merge/options.js";
import { addForgeOptions } from "../release/forge-options.js";

/** What a run fixes is settled when it begins. */
const SETTLED = ["spec", "only", "exactOnly", "branch", "base", "dryRun"];

export function addFixCommands(program: Command): void {
  const fix = program
    .command("fix")
    .helpGroup(GROUPS.check)
    .summary("have a coding agent fix the findings, on a new branch")
    .description("Hand the findings to a coding agent in a separate worktree, check again, and commit what passes.")
    .optionsGroup("Agent:")
    .option("--agent <command>", "reads the task on stdin and edits its folder (default: INVARIANTS_AGENT)")
    .option("--attempts <n>", "the most times to run it (default: 3)", wholeNumber(1, 100))
    .option("--agent-timeout <seconds>", "deadline for one attempt, or for the tests (default: 30m)", seconds)
    .option("--test <command>", "must also succeed; its failures go back to the agent")
    .optionsGroup("What to fix:")
    .addOption(specOption())
    .option("--only <id>", "fix only this invariant, and break no other; may be repeated", collect)
    .option("--exact-only", "skip the invariants that need a model")
    .optionsGroup("Result:")
    .option("--branch <name>", "the new branch (default: invariants-fix/BASE)")
    .option("--pr", "open or update a pull request, and give CI's failures back to the agent")
    .option("--merge", "as --pr, then wait for the approval, merge and clean up")
    .option("--base <branch>", "the branch that it goes into (default: the current one)")
    .addOption(styleOption())
    .addOption(reviewerOption())
    .option("--require-ci", "never take silence to mean that there is no CI")
    .option("--grace <seconds>", "how long CI gets to start (default: 30)", seconds)
    .option("--wait-timeout <seconds>", "deadline for CI, or for the approval (default: 30m)", seconds)
    .option("--interval <seconds>", "the longest pause between looks at the forge (default: 10)", seconds)
    .optionsGroup("Runs:")
    .addOption(new Option("--list", "list this clone's runs").conflicts(["resume", "discard"]))
    .addOption(new Option("--resume [id]", "go on with a run (default: the latest unfinished)").conflicts(SETTLED))
    .addOption(new Option("--discard <id>", "forget a run").conflicts(["resume", "dryRun"]));
  addJudgeOptions(addForgeOptions(fix))
    .option("--dry-run", "check, print the agent's task, and change nothing")
    .addOption(formatOption())
    .option("--verbose", "show what the agent prints, and each request")
    .addHelpText(
      "after",
      "\nExit 0: fixed, or nothing to fix. 1: not fixed, or refused. 2: stopped, or the call is wrong.",
    )
    .addHelpText(
      "after",
      examples(
        'invariants fix --agent "claude -p --permission-mode acceptEdits"',
        'invariants fix --agent "codex exec --sandbox workspace-write" --test "npm ci && npm test" --pr',
        "invariants fix --resume --attempts 5",
      ),
    )
    .action(async (flags) => (await import("./fix.js")).runFix(flags));
  // An exchange of files cannot answer in the middle of a run.
  fix.options.find(({ long }) => long === "--answers")?.hideHelp();
}
