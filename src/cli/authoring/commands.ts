import type { Command } from "commander";
import {
  addCacheOptions,
  addModelOptions,
  examples,
  formatOption,
  GROUPS,
  specOption,
  wholeNumber,
} from "../arguments.js";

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
