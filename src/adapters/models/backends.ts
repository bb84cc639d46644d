import { claudeBackend, codexBackend } from "./agents/definitions.js";
import { commandBackend } from "./command/definition.js";
import type { BackendDefinition } from "./definition.js";
import { openaiBackend } from "./openai/definition.js";

/** Every backend, by the name that `--backend` takes. When none is named, the first that is detected is used. */
export const BACKENDS: ReadonlyMap<string, BackendDefinition> = new Map([
  ["openai", openaiBackend],
  ["codex", codexBackend],
  ["claude", claudeBackend],
  ["command", commandBackend],
]);

export const BACKEND_NAMES = [...BACKENDS.keys()];

/** The backends that `--explore` works with. */
export const EXPLORING_BACKEND_NAMES = BACKEND_NAMES.filter((name) => BACKENDS.get(name)?.canExplore);
