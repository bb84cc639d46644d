import { sha256 } from "../../../util/digest.js";
import { UserError } from "../../../util/errors.js";
import type { BackendDefinition } from "../definition.js";

export const commandBackend: BackendDefinition = {
  canExplore: false,
  // A script that looks for `NUMBER|` would skip the other lines, and pass them.
  needsEveryLineNumber: true,
  configure(config) {
    const { command, model } = config;
    if (command === undefined) {
      throw new UserError("The command backend needs a command. Pass --command CMD or set INVARIANTS_COMMAND.");
    }
    return {
      // A command line may contain a key, so only its digest is used.
      identity: [model, sha256(command).slice(0, 16)],
      load: async () => (await import("./command.js")).commandAttempt(config, command),
    };
  },
};
