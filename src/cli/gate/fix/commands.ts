import { type Command, Option } from "commander";
import { collect, examples, formatOption, GROUPS, specOption, wholeNumber } from "../../arguments.js";
import { addJudgeOptions } from "../../check/options.js";
import { reviewerOption, seconds, styleOption } from "../merge/options.js";
import { addForgeOptions } from "../release/forge-options.js";

/** These are fixed when a run starts, so --resume cannot change them. */
const START_ONLY_OPTIONS = ["spec", "only", "exactOnly", "branch", "base", "dryRun"];

export function addFixCommands(program: Command): void {
  const fix = program
    .command("fix")
    .helpGroup(GROUPS.check)
    .summary("have a coding agent fix the findings, on a new branch")
    .description("Hand the findings to a coding agent in a separate worktree, check again, and commit what passes.")
    .optionsGroup("Agent:")
    .option(
      "--agent <command>",
      "a command that reads the task on stdin and edits the files in its working folder (default: INVARIANTS_AGENT)",
    )
    .option("--attempts <n>", "the maximum number of times to run the agent (default: 3)", wholeNumber(1, 100))
    .option("--agent-timeout <seconds>", "the time limit for one attempt, or for the tests (default: 30m)", seconds)
    .option("--verify <command>", "a build or test command that must also pass; the agent is shown its failures")
    .option("--test <command>", "the same as --verify")
    .optionsGroup("What to fix:")
    .addOption(specOption())
    .option("--only <id>", "fix only this invariant, and break no other; may be repeated", collect)
    .option("--exact-only", "skip the invariants that need a model")
    .optionsGroup("Result:")
    .option("--branch <name>", "the new branch (default: invariants-fix/BASE)")
    .option("--pr", "open or update a pull request, and give CI's failures back to the agent")
    .option("--merge", "as --pr, then wait for the approval, merge and clean up; needs CI or --verify")
    .option("--base <branch>", "the pull request's base branch (default: the current one)")
    .addOption(styleOption())
    .addOption(reviewerOption())
    .option("--require-ci", "wait for CI even if none reports within --grace")
    .option("--grace <seconds>", "how long to wait for CI to start (default: 30)", seconds)
    .option("--wait-timeout <seconds>", "how long to wait for CI, or for the approval (default: 30m)", seconds)
    .option("--interval <seconds>", "the longest pause between polls of the forge (default: 10)", seconds)
    .optionsGroup("Runs:")
    .addOption(new Option("--list", "list this clone's runs").conflicts(["resume", "discard"]))
    .addOption(
      new Option("--resume [id]", "resume a run (default: the latest unfinished)").conflicts(START_ONLY_OPTIONS),
    )
    .addOption(
      new Option("--discard <id>", "delete a run's record, keeping its fix and its pull request").conflicts([
        "resume",
        "dryRun",
      ]),
    );
  addJudgeOptions(addForgeOptions(fix))
    .option("--dry-run", "check, print the agent's task, and change nothing")
    .addOption(formatOption())
    .option("--verbose", "show what the agent prints, and each request")
    .addHelpText(
      "after",
      "\nExits with 0 if the findings are fixed or there are none, 1 if they are not\nfixed or the pull request is refused, and 2 if the run stopped early or the\narguments are invalid.",
    )
    .addHelpText(
      "after",
      examples(
        'invariants fix --agent "claude -p --permission-mode acceptEdits"',
        'invariants fix --agent "codex exec --sandbox workspace-write" --verify "npm ci && npm test" --pr',
        "invariants fix --resume --attempts 5",
      ),
    )
    .action(async (flags) => (await import("./fix.js")).runFix(flags));
  // --answers needs a second call once the answers are written, which cannot happen in the middle of a run.
  fix.options.find(({ long }) => long === "--answers")?.hideHelp();
}
