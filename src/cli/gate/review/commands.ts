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
    .description("Check a pull request's head by the rules of its base branch, and post one review and a status.")
    .argument("<pr>", "the pull request's number or link")
    .option("--repo <owner/repo>", "the repository on the forge (default: the remote's)")
    .option("--again", "check a head that has its review; replace it if the result differs or it was dismissed")
    .addOption(formatOption());
  addReviewerOptions(review)
    .addHelpText("after", "\nExit 0: no new violation. 1: changes requested. 2: undecided, or it could not be posted.")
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
    .option("--once", "one round, then exit")
    .option("--interval <seconds>", "the pause between polls (default: 60)", someSeconds)
    .option("--max-prs <n>", "the most reviews in one round", wholeNumber(1))
    .option("--jobs <n>", "the most reviews at once (default: 4)", wholeNumber(1, 64))
    .option("--drafts", "review drafts too")
    .option("--no-labels", "set no labels")
    .option("--state-dir <dir>", "where the lock and the clones are (default: ~/.local/state/invariant-gate)")
    .optionsGroup("Webhook and health:")
    .option("--port <n>", "serve POST /webhook and GET /health on this port", wholeNumber(0, 65_535))
    .option("--host <address>", "the address to listen on (default: 127.0.0.1)")
    .option("--webhook-secret-env <name>", "the variable with the secret (default: INVARIANTS_WEBHOOK_SECRET)")
    .optionsGroup("Options:");
  addReviewerOptions(watch)
    .addHelpText("after", "\nExit 0: stopped, or with --once all was served. 2: it could not start, or a round failed.")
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
    .description("List open pull requests. Those whose present head the reviewer has not reviewed come first.")
    .argument("[repository...]", REPOSITORIES)
    .addOption(listOption())
    .option("--reviewer <login>", "whose queue it is (default: the token's owner)")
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
      "the variable with the token, for all or for a host, owner or repository",
      tokenChoice,
    )
    .optionsGroup("Options:");
}

function addReviewerOptions(command: Command): Command {
  addJudgeOptions(addAccessOptions(command))
    .optionsGroup("Forge:")
    .option("--login <name>", "the account that the token belongs to, if it may not ask the forge")
    .optionsGroup("Options:")
    .option("--exact-only", "ask no model; the review says what was not judged")
    .option("--review-timeout <seconds>", "when a check ends as undecided (default: 30m)", someSeconds)
    .option("--dry-run", "check, show what would be posted, and write nothing to the forge")
    .option("--verbose", "show each request");
  command.options
    .find(({ long }) => long === "--answers")
    ?.hideHelp()
    .argParser(() => {
      throw new InvalidArgumentError("Nobody can tell who wrote those answers, so no review can rest on them.");
    });
  return command;
}

function someSeconds(text: string): number {
  if (seconds(text) > 0) return seconds(text);
  throw new InvalidArgumentError("Give a time above 0.");
}

/** Commander would print a value that is refused here, and that may be the token itself. So any name is let through. */
function tokenChoice(text: string, earlier: readonly TokenChoice[] = []): TokenChoice[] {
  const equals = text.indexOf("=");
  const place = equals === -1 ? null : text.slice(0, equals).trim();
  return [...earlier, { place, name: text.slice(equals + 1).trim() }];
}
