import { variable } from "../../../util/process/environment.js";
import type { BackendDefinition } from "../definition.js";
import { displayUrlOf } from "../server.js";
import { endpointFrom } from "./endpoint.js";

export const openaiBackend: BackendDefinition = {
  canExplore: false,
  isDetected: hasKeyOrServer,
  missingSetup: ({ env }) =>
    hasKeyOrServer(env)
      ? null
      : "The openai backend has no key. Set OPENAI_API_KEY, or OPENAI_BASE_URL for a local server.",
  configure(config) {
    const endpoint = endpointFrom(config);
    return {
      identity: [endpoint.model, displayUrlOf(endpoint.url), endpoint.api],
      billing: { model: endpoint.model, server: endpoint.url },
      load: async () => (await import("./openai.js")).openaiAttempt(config, endpoint),
    };
  },
};

function hasKeyOrServer(env: NodeJS.ProcessEnv): boolean {
  return Boolean(variable(env, "OPENAI_API_KEY") ?? variable(env, "OPENAI_BASE_URL"));
}
