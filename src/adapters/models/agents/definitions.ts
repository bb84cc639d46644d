import { variable } from "../../../util/process/environment.js";
import { findProgram, searchPath } from "../../../util/process/programs.js";
import type { BackendConfig } from "../attempt.js";
import type { BackendDefinition } from "../definition.js";
import { displayUrlOf, serverFrom } from "../server.js";

export const codexBackend: BackendDefinition = {
  canExplore: true,
  modelVariable: "PIKA_INVARIANTS_CODEX_MODEL",
  isDetected: (env, cwd) => Boolean(findProgram("codex", searchPath(env, cwd).outside)),
  missingSetup: (config) => missingProgram("codex", config),
  configure(config) {
    const server = serverFrom(config.env, "OPENAI_BASE_URL");
    return {
      identity: [config.model, server && displayUrlOf(server)],
      load: async () => (await import("./codex.js")).codexAttempt(config, server),
    };
  },
};

export const claudeBackend: BackendDefinition = {
  canExplore: true,
  missingSetup: (config) => missingProgram("claude", config),
  configure(config) {
    const server = serverFrom(config.env, "ANTHROPIC_BASE_URL");
    const model = config.model ?? variable(config.env, "ANTHROPIC_MODEL");
    return {
      identity: [model, server && displayUrlOf(server)],
      billing: { model, server },
      load: async () => (await import("./claude.js")).claudeAttempt(config, server),
    };
  },
};

function missingProgram(program: string, { env, cwd }: BackendConfig): string | null {
  const { outside, inside } = searchPath(env, cwd);
  if (findProgram(program, [...outside, ...inside])) return null;
  return `There is no ${program} on PATH. Install it, or choose another --backend.`;
}
