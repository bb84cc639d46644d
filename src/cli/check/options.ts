import { type Command, InvalidArgumentError, Option } from "commander";
import { EXPLORING_BACKEND_NAMES } from "../../adapters/models/backends.js";
import { addCacheOptions, addModelOptions, collect, specOption, wholeNumber } from "../arguments.js";

/** The flags of `ProjectOptions`, and those that choose among the invariants. */
export function addSelectionOptions(command: Command): Command {
  return command
    .optionsGroup("What to check:")
    .addOption(specOption())
    .option("--only <id>", "check only this invariant; may be repeated", collect)
    .option("--at <ref>", "check a commit, without checking it out")
    .option("--staged", "check the staged files instead of the working tree")
    .option(
      "--changed <base>",
      "skip invariants whose inputs have not changed since the merge base, and fail only on new findings",
    )
    .option("--rules-from <ref>", "read the spec, baseline and context files from a trusted commit")
    .option("--shard <i/n>", "split the invariants into N shards and check only shard I, such as 2/4", parseShard)
    .optionsGroup("Options:");
}

/** The flags that affect the content of requests, whether a backend or an answer folder answers them. */
export function addRequestOptions(command: Command): Command {
  return command
    .optionsGroup("Options:")
    .addOption(strictOption())
    .optionsGroup("Model:")
    .option(
      "--budget <bytes>",
      "maximum bytes of source code in one request (default: 160000)",
      wholeNumber(2000, 4_000_000),
    )
    .option("--votes <n>", "ask the model N times and take the majority", wholeNumber(1, 9))
    .option("--confirm-model <name>", "a stronger model that reviews each failure and can overrule it")
    .optionsGroup("Options:");
}

/** Everything about asking a model. */
export function addJudgeOptions(command: Command): Command {
  addRequestOptions(addModelOptions(command))
    .optionsGroup("Model:")
    .option(
      "--explore",
      `let the agent (${EXPLORING_BACKEND_NAMES.join(" or ")}) search a copy of the scope, instead of sending it every file`,
    )
    .option("--answers <dir>", "instead of calling a model, write requests to this folder and read the answers from it")
    .optionsGroup("Cost:")
    .option("--concurrency <n>", "maximum number of concurrent requests (default: 4)", wholeNumber(1, 64))
    .option(
      "--max-tokens <n>",
      "stop sending requests at this many tokens; the remaining invariants are undecided",
      wholeNumber(0),
    )
    .option("--max-cost <usd>", "stop sending requests at this cost in US dollars, at list prices", parseDollars);
  return addCacheOptions(command).optionsGroup("Options:");
}

export function strictOption(): Option {
  return new Option(
    "--strict",
    "make a rule undecided if a glob matches no file, and test a model before its passes count",
  );
}

function parseDollars(text: string): number {
  const [, amount] = /^\s*\$?(\d+\.?\d*|\.\d+)\s*$/.exec(text) ?? [];
  if (amount !== undefined) return Number(amount);
  throw new InvalidArgumentError("Give an amount in US dollars, such as 0.50.");
}

function parseShard(text: string): { index: number; count: number } {
  const [, index = 0, count = 0] = /^\s*(\d+)\s*\/\s*(\d+)\s*$/.exec(text)?.map(Number) ?? [];
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError("Write I/N, counting from 1, such as 2/4.");
}
