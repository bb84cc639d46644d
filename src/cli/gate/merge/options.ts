import { type Command, InvalidArgumentError, Option } from "commander";
import { collect, formatOption } from "../../arguments.js";
import { addForgeOptions } from "../release/forge-options.js";

export function seconds(text: string): number {
  const [, amount, unit = "s"] = /^(\d+(?:\.\d+)?)([smh])?$/.exec(text.trim().toLowerCase()) ?? [];
  const value = Number(amount) * (unit === "s" ? 1 : 60) * (unit === "h" ? 60 : 1);
  if (value <= 86_400) return value;
  throw new InvalidArgumentError("Give seconds, or a time such as 20m, of at most a day.");
}

function commitId(text: string): string {
  if (/^[0-9a-f]{7,64}$/i.test(text.trim())) return text.trim().toLowerCase();
  throw new InvalidArgumentError("Give a commit id of at least 7 hex digits, as from `git rev-parse HEAD`.");
}

export function styleOption(): Option {
  const styles = ["merge", "squash", "rebase", "rebase-merge", "fast-forward"];
  return new Option("--style <style>", "how to merge (default: the repository's)").choices(styles);
}

export function reviewerOption(): Option {
  const help = "whose approval counts, instead of the policy's reviewers; may be repeated";
  return new Option("--reviewer <login>", help).argParser(collect);
}

/** The flags of `ReadinessOptions`, and those that select the forge. */
export function addPullOptions(command: Command): Command {
  command
    .argument("[pr]", "the pull request's number or link (default: the current branch's)")
    .option("--head <commit>", "fail if the head is any other commit", commitId)
    .addOption(reviewerOption())
    .option("--require-ci", "treat a head without any CI results as not ready")
    .option("--exact-only", "if the base has moved, check the merged result without a model")
    .addOption(formatOption());
  return addForgeOptions(command);
}
