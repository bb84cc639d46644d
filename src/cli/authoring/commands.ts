import type { Command } from "commander";
import {
  addCacheOptions,
  addModelOptions,
  collect,
  examples,
  formatOption,
  GROUPS,
  specOption,
  wholeNumber,
} from "../arguments.js";
import { addJudgeOptions } from "../check/options.js";

const PROBE_EXIT_CODES = `
Exits with 0 if every planted violation is caught, 1 on a miss, and 2 if a rule
could not be probed or the check could not decide.`;

export function addRulesCommands(program: Command): void {
  program
    .command("for")
    .helpGroup(GROUPS.check)
    .summary("print the rules that govern some paths")
    .description("Print the rules that govern files or folders, whether they exist yet or not. No model is asked.")
    .argument("<path...>", "files or folders, relative to the current folder")
    .addOption(specOption())
    .addOption(formatOption())
    .addHelpText("after", examples("invariants for src/domain/refund.ts", "invariants for src/web/ --format json"))
    .action(async (paths: string[], flags) => (await import("./for.js")).runFor(paths, flags));

  const compile = program
    .command("compile")
    .helpGroup(GROUPS.rules)
    .summary("turn English invariants into exact checks")
    .description("Have a model propose an exact check, and try it on examples and on the repository.")
    .argument("[id...]", "the invariants to compile (default: all that a model judges)")
    .addOption(specOption())
    .option("--write", "add the accepted checks to the spec, exactly as they were last shown")
    .option("--fresh", "ask the model again instead of reusing a cached proposal")
    .addOption(formatOption())
    .option("--verbose", "also show the examples' code, every finding and each request");
  addModelOptions(addCacheOptions(compile))
    .optionsGroup("Model:")
    .option("--answers <dir>", "write requests to this folder and read the answers from it, instead of calling a model")
    .addHelpText(
      "after",
      "\nExits with 0 on success, 1 if an invariant that you named could not be turned into a check,\nand 2 if the model gave no answer or the arguments are wrong.",
    )
    .addHelpText("after", examples("invariants compile", "invariants compile CORE-001 --write"))
    .action(async (ids: string[], flags) => (await import("./compile.js")).runCompile({ ...flags, ids }));

  const probe = program
    .command("probe")
    .helpGroup(GROUPS.rules)
    .summary("plant violations, and report which rules catch them")
    .description(
      "Plant violations of each rule in a copy in memory, run the ordinary check on each, and show those that it misses.",
    )
    .optionsGroup("What to probe:")
    .addOption(specOption())
    .option("--only <id>", "probe only this invariant; may be repeated", collect)
    .option("--exact-only", "skip the invariants that need a model")
    .option("--at <ref>", "probe a commit, without checking it out")
    .option("--staged", "probe the staged files instead of the working tree")
    .optionsGroup("Planting:")
    .option("--count <n>", "violations that a model writes for each English rule (default: 3)", wholeNumber(1, 10))
    .option("--plant-model <name>", "the model that writes them (default: the one that judges)")
    .option("--fresh", "ask for new violations instead of reusing cached ones")
    .option("--save <name>", 'add a violation to the spec as an example: ID:N, or "missed"; may be repeated', collect)
    .optionsGroup("Options:")
    .addOption(formatOption())
    .option("--verbose", "also show the violations that were caught, and log each request");
  addJudgeOptions(probe)
    .optionsGroup("Cost:")
    .option("--dry-run", "list the model requests and their estimated tokens and cost, without sending them")
    .addHelpText("after", PROBE_EXIT_CODES)
    .addHelpText(
      "after",
      examples("invariants probe --exact-only", "invariants probe --only ORDERS-001 --save ORDERS-001:2"),
    )
    .action(async (flags) => (await import("./probe.js")).runProbe(flags));

  const graph = program
    .command("graph")
    .helpGroup(GROUPS.rules)
    .summary("draw the folders and their imports as Mermaid")
    .description("Draw the folders and their imports as a Mermaid flowchart, with exact checks' violations marked.")
    .argument("[folder...]", "draw only these folders")
    .addOption(specOption())
    .option("--depth <n>", "levels of folders from the repository root (default: chosen by size)", wholeNumber(1, 50))
    .option("--all", "also draw tests, examples, tools, and vendored and generated code")
    .option("--at <ref>", "draw a commit, without checking it out");
  addCacheOptions(graph)
    .addHelpText("after", examples("invariants graph > architecture.mmd", "invariants graph src/web --depth 3"))
    .action(async (folders: string[], flags) => (await import("./graph.js")).runGraph({ ...flags, folders }));
}
