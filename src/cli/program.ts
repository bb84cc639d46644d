import { Command } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { examples, GROUPS } from "./arguments.js";
import { addRulesCommands } from "./authoring/commands.js";
import { addSetupCommands } from "./authoring/init-commands.js";
import { addCheckCommands } from "./check/commands.js";
import { addFixCommands } from "./gate/fix/commands.js";
import { addMergeCommands } from "./gate/merge/commands.js";
import { addReleaseCommands } from "./gate/release/commands.js";
import { addReviewCommands } from "./gate/review/commands.js";
import { printToStderr } from "./output.js";

// Each commands.ts only declares. An action imports its code when it runs, which keeps start-up short.
// The order is that of `--help`.
const COMMANDS = [
  addSetupCommands,
  addCheckCommands,
  addFixCommands,
  addRulesCommands,
  addReviewCommands,
  addMergeCommands,
  addReleaseCommands,
];

const FIRST_RUN = examples(
  "invariants init                    write rules that the code already follows",
  "invariants                         check the code against the rules",
  "invariants baseline                accept the existing violations",
  "invariants --changed origin/main   check only what a branch changes",
  "invariants help check              list the flags of a command",
);

export function createProgram(): Command {
  const program = new Command("invariants")
    .description("Check a repository against its architecture rules, and gate releases on clean reviews.")
    .version(manifest.version)
    .exitOverride()
    .enablePositionalOptions()
    .configureOutput({ writeErr: (text) => printToStderr(text.trimEnd()) })
    .addHelpText("after", FIRST_RUN);
  for (const add of COMMANDS) add(program);
  pointToHelp(program, program.name());
  return program.commandsGroup(GROUPS.setup).helpCommand("help [command]", "show a command's flags and examples");
}

function pointToHelp(parent: Command, call: string): void {
  for (const command of parent.commands) {
    command.showHelpAfterError(`See \`${call} ${command.name()} --help\`.`);
    pointToHelp(command, `${call} ${command.name()}`);
  }
}
