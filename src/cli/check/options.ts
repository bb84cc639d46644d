import { type Command, InvalidArgumentError } from "commander";
import { EXPLORING_BACKEND_NAMES } from "../../adapters/models/backends.js";
import { addCacheOptions, addModelOptions, collect, specOption, wholeNumber } from "../arguments.js";

/** The flags of `ProjectOptions`, and those that choose among the invariants. */
export function addSelectionOptions(command: Command): Command {
  return command
    .optionsGroup("What to check:")
    .addOption(specOption())
    .option("--only <id>", "check only this invariant; may be repeated", collect)
    .option("--at <ref>", "check a commit, without checking it out")
    .option("--staged", "check what is about to be committed")
    .option("--changed <base>", "skip what is unchanged since the merge base; fail only on new findings")
    .option("--rules-from <ref>", "take the spec, baseline and context from a trusted commit")
    .option("--shard <i/n>", "check one share of the invariants, such as 2/4", parseShard)
    .optionsGroup("Options:");
}

/** The flags that shape requests, whoever answers them. */
export function addRequestOptions(command: Command): Command {
  return command
    .optionsGroup("Model:")
    .option("--budget <bytes>", "the most source in one request (default: 160000)", wholeNumber(2000, 4_000_000))
    .option("--votes <n>", "take the majority of N independent answers", wholeNumber(1, 9))
    .option("--confirm-model <name>", "a stronger model that must confirm a fail")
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
    .option("--answers <dir>", "ask no model: exchange requests and answers as files in this folder")
    .optionsGroup("Cost:")
    .option("--concurrency <n>", "the most requests at once (default: 4)", wholeNumber(1, 64))
    .option("--max-tokens <n>", "send nothing past this many tokens; the rest stays undecided", wholeNumber(0));
  return addCacheOptions(command).optionsGroup("Options:");
}

function parseShard(text: string): { index: number; count: number } {
  const [, index = 0, count = 0] = /^\s*(\d+)\s*\/\s*(\d+)\s*$/.exec(text)?.map(Number) ?? [];
  if (index >= 1 && index <= count) return { index, count };
  throw new InvalidArgumentError("Write I/N, counting from 1, such as 2/4.");
}
