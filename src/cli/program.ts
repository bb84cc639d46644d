import { Command } from "commander";
import manifest from "../../package.json" with { type: "json" };
import { examples } from "./arguments.js";
import { addCheckCommands } from "./check/commands.js";
import { addFixCommands } from "./fix/commands.js";
import { addMergeCommands } from "./merge/commands.js";
import { tell } from "./output.js";
import { addReleaseCommands } from "./release/commands.js";
import { addReviewCommands } from "./review/commands.js";
import { addRulesCommands } from "./rules/commands.js";
import { addSetupCommands } from "./setup/commands.js";

// Each commands.ts only declares. An action imports its code when it runs, which keeps start-up short.
const COMMANDS = [
  addCheckCommands,
  addFixCommands,
  addRulesCommands,
  addReviewCommands,
  addMergeCommands,
  addReleaseCommands,
  addSetupCommands,
];

export function createProgram(): Command {
  const program = new Command("invariants")
    .description("Check a repository against its architecture rules, and gate releases on clean reviews.")
    .version(manifest.version)
    .exitOverride()
    .enablePositionalOptions()
    .configureOutput({ writeErr: (text) => tell(text.trimEnd()) })
    .helpCommand(false)
    .addHelpText("after", examples("invariants", "invariants --changed origin/main", "invariants check --help"));
  for (const add of COMMANDS) add(program);
  return program;
}
