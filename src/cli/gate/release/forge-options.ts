import type { Command } from "commander";
import { FORGE_NAMES } from "../../../adapters/forges/names.js";

/** The flags of `ForgeOptions`, under the same names. */
export function addForgeOptions(command: Command): Command {
  return command
    .optionsGroup("Forge:")
    .option("--forge <kind>", `${FORGE_NAMES.join(", ")} (default: detected from the remote or the policy)`)
    .option("--forge-url <url>", "the forge's address (default: INVARIANTS_FORGE_URL, then the remote's)")
    .option("--remote <name>", "the git remote that points to the forge (default: origin)")
    .optionsGroup("Options:");
}
