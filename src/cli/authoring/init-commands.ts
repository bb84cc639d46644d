import { type Command, Option } from "commander";
import { FORGE_NAMES } from "../../adapters/forges/names.js";
import { addModelOptions, collect, examples, GROUPS } from "../arguments.js";

export function addSetupCommands(program: Command): void {
  const init = program
    .command("init")
    .helpGroup(GROUPS.setup)
    .summary("write a starter spec from the code")
    .description(
      "Write a starter spec of rules that the code already follows, inferred from its imports. In a terminal, also ask what else " +
        "to set up, unless you pass a flag. Existing files are never overwritten.",
    )
    .option("--no-input", "do not ask questions; write only the spec and what the other flags request")
    .option("--print", "print the files instead of writing them, even if they exist")
    .optionsGroup("What to add:")
    .option("--draft", "English invariants, drafted by a model from the repository's notes")
    .option("--just", "the `just invariants` recipe")
    .addOption(new Option("--ci [service]", "a CI workflow (default: for the remote's forge)").choices(FORGE_NAMES))
    .option("--install-from <source>", "with --ci: a tarball's URL or NAME@VERSION, for CI to install")
    .option("--reviewer <login>", "a gate policy that accepts this user's approval; may be repeated", collect)
    .option("--maintainer <login>", "with --reviewer: who approves waivers and rule changes; may be repeated", collect)
    .option("--hook", "the pre-push hook that audits a release");
  addModelOptions(init)
    .optionsGroup("Model:")
    .option("--answers <dir>", "write requests to this folder and read the answers from it, instead of calling a model")
    .addHelpText(
      "after",
      examples(
        "invariants init",
        "invariants init --print",
        "invariants init --just --ci --reviewer review-bot --maintainer lead --hook",
      ),
    )
    .action(async (flags) => (await import("./init.js")).runInit(flags));
}
