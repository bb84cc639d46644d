import { type Command, InvalidArgumentError, Option } from "commander";
import type { TokenChoice } from "../../../gate/review/tokens.js";
import { examples, formatOption, GROUPS, wholeNumber } from "../../arguments.js";
import { addJudgeOptions } from "../../check/options.js";
import { seconds } from "../merge/options.js";
import { addForgeOptions } from "../release/forge-options.js";

const REPOSITORIES = "each as owner/repo or a URL (default: the remote's)";

export function addReviewCommands(program: Command): void {
  const review = program
    .command("review")
    .helpGroup(GROUPS.review)
    .summary("check a pull request, and post the result as its review")
    .description("Check a pull request against the rules of its base branch, and post a review and a commit status.")
    .argument("<pr>", "the pull request's number or link")
    .option("--repo <owner/repo>", "the repository on the forge (default: the remote's)")
    .option("--again", "check an already reviewed head, and replace the review if it differs or was dismissed")
    .addOption(formatOption());
  addReviewerOptions(review)
    .addHelpText(
      "after",
      "\nExits with 0 if there is no new violation, 1 if changes are requested, and 2 if" +
        "\nthe review is undecided or could not be posted.",
    )
    .addHelpText(
      "after",
      examples("invariants review 12 --token-env BOT_TOKEN", "invariants review 12 --exact-only --dry-run"),
    )
    .action(async (pr: string, flags) => (await import("./review.js")).runReview(pr, flags));

  const watch = program
    .command("watch")
    .helpGroup(GROUPS.review)
    .summary("keep every open pull request reviewed")
    .description("Poll repositories, review each new head, and withdraw an approval when required CI fails.")
    .argument("[repository...]", REPOSITORIES)
    .addOption(listOption())
    .option("--once", "poll once, then exit")
    .option("--interval <seconds>", "the pause between polls (default: 60)", positiveSeconds)
    .option("--max-prs <n>", "the maximum number of reviews to post in one interval", wholeNumber(1))
    .option("--jobs <n>", "the maximum number of reviews to run at once (default: 4)", wholeNumber(1, 64))
    .option("--drafts", "review drafts too")
    .option("--no-labels", "do not set labels on pull requests")
    .option("--state-dir <dir>", "the folder for the lock and the clones (default: ~/.local/state/invariant-gate)")
    .optionsGroup("Webhook and health:")
    .option("--port <n>", "serve POST /webhook and GET /health on this port", wholeNumber(0, 65_535))
    .option("--host <address>", "the address to listen on (default: 127.0.0.1)")
    .option("--webhook-secret-env <name>", "the variable that holds the secret (default: INVARIANTS_WEBHOOK_SECRET)")
    .optionsGroup("Options:");
  addReviewerOptions(watch)
    .addHelpText(
      "after",
      "\nExits with 0 when it is stopped, or after a successful round with --once. Exits" +
        "\nwith 2 if it could not start, or if that round had an error.",
    )
    .addHelpText(
      "after",
      examples(
        "invariants watch --once",
        "invariants watch --repos repositories.txt --token-env BOT_TOKEN --port 8377",
      ),
    )
    .action(async (names: string[], flags) => (await import("./watch.js")).runWatch(names, flags));

  const queue = program
    .command("queue")
    .helpGroup(GROUPS.review)
    .summary("list open pull requests, unreviewed ones first")
    .description("List open pull requests. Those whose current head the reviewer has not reviewed come first.")
    .argument("[repository...]", REPOSITORIES)
    .addOption(listOption())
    .option("--reviewer <login>", "the reviewer whose queue to show (default: the token's owner)")
    .addOption(formatOption());
  addAccessOptions(queue)
    .addHelpText("after", examples("invariants queue", "invariants queue --reviewer review-bot --format json"))
    .action(async (names: string[], flags) => (await import("./queue.js")).runQueue(names, flags));
}

function listOption(): Option {
  return new Option("--repos <file>", "a file with one repository on each line");
}

function addAccessOptions(command: Command): Command {
  return addForgeOptions(command)
    .optionsGroup("Forge:")
    .option(
      "--token-env <[place=]name>",
      "the variable that holds the token, optionally for just one host, owner or repository",
      tokenChoice,
    )
    .optionsGroup("Options:");
}

function addReviewerOptions(command: Command): Command {
  addJudgeOptions(addAccessOptions(command))
    .optionsGroup("Forge:")
    .option("--login <name>", "the token's account, if the token is not allowed to read it from the forge")
    .optionsGroup("Options:")
    .option("--exact-only", "run only the exact checks; the review lists the invariants that were not judged")
    .option(
      "--review-timeout <seconds>",
      "the time limit, after which the review is undecided (default: 30m)",
      positiveSeconds,
    )
    .option("--dry-run", "check, show what would be posted, and write nothing to the forge")
    .option("--verbose", "show each request");
  command.options
    .find(({ long }) => long === "--answers")
    ?.hideHelp()
    .argParser(() => {
      throw new InvalidArgumentError(
        "A review cannot use answers from files, because their author cannot be verified.",
      );
    });
  return command;
}

function positiveSeconds(text: string): number {
  if (seconds(text) > 0) return seconds(text);
  throw new InvalidArgumentError("Give a time above 0.");
}

/**
 * Commander prints a rejected value, which could be the token itself if it was passed by mistake. So any name is
 * accepted.
 */
function tokenChoice(text: string, earlier: readonly TokenChoice[] = []): TokenChoice[] {
  const equals = text.indexOf("=");
  const place = equals === -1 ? null : text.slice(0, equals).trim();
  return [...earlier, { place, name: text.slice(equals + 1).trim() }];
}
