import { resolve } from "node:path";
import type { ModelSettings } from "../../core/spec/spec.js";
import { UserError } from "../../util/errors.js";
import { variable } from "../../util/process/environment.js";
import { redact } from "../../util/secrets.js";
import { printable } from "../../util/text.js";
import type { Attempt, BackendConfig } from "./attempt.js";
import type { Backend } from "./backend.js";
import { BACKEND_NAMES, BACKENDS } from "./backends.js";
import type { ModelOptions } from "./options.js";
import { loadPrice } from "./prices.js";

export const HOW_TO_GET_A_MODEL =
  "No model is set up. Set OPENAI_API_KEY, or OPENAI_BASE_URL for a local server; install the Codex CLI; " +
  "or pass --backend claude or --command CMD. To check only the exact invariants, pass --exact-only.";

const DEFAULT_TIMEOUT = 600;
const LONGEST_TIMEOUT = 86_400;

/** The backend named by a flag, the environment or the spec, in that order. Otherwise one that is detected, or null. */
export function selectBackend(options: ModelOptions, settings: ModelSettings): Backend | null {
  const env = options.env ?? process.env;
  const cwd = resolve(options.cwd ?? ".");
  const explicit = explicitName(options, env);
  const name = explicit ?? settings.backend ?? BACKEND_NAMES.find((one) => BACKENDS.get(one)?.isDetected?.(env, cwd));
  if (name === undefined) return null;
  const definition = BACKENDS.get(name);
  if (!definition) throw new UserError(`There is no backend "${name}". Choose one of: ${BACKEND_NAMES.join(", ")}.`);

  const backendModel = definition.modelVariable === undefined ? undefined : variable(env, definition.modelVariable);
  const config: BackendConfig = {
    model: options.model?.trim() || (variable(env, "INVARIANTS_MODEL") ?? backendModel ?? settings.name),
    command: options.command?.trim() || variable(env, "INVARIANTS_COMMAND"),
    isExplicit: explicit !== undefined,
    timeout: checkedTimeout(options.timeout ?? DEFAULT_TIMEOUT),
    log: (line) => options.log?.(printable(redact(line, env))),
    env,
    cwd,
  };
  const configured = definition.configure(config);
  let loading: Promise<Attempt> | undefined;
  return {
    identity: redact([name, ...configured.identity].filter(Boolean).join(" "), env),
    canExplore: definition.canExplore,
    needsEveryLineNumber: definition.needsEveryLineNumber,
    missingSetup: () => definition.missingSetup?.(config) ?? null,
    loadPrice: () => loadPrice(configured.billing ?? { model: config.model }),
    async ask(request, signal) {
      loading ??= configured.load();
      const [attempt, { askWithinDeadline }] = await Promise.all([loading, import("./deadline.js")]);
      return askWithinDeadline(attempt, config, request, signal);
    },
  };
}

function explicitName({ backend, command }: ModelOptions, env: NodeJS.ProcessEnv): string | undefined {
  const flag = backend?.trim().toLowerCase() || undefined;
  if (command === undefined) {
    const implied = variable(env, "INVARIANTS_COMMAND") && "command";
    return flag ?? variable(env, "INVARIANTS_BACKEND")?.toLowerCase() ?? implied;
  }
  if (flag === undefined || flag === "command") return "command";
  throw new UserError(`--command does not go with --backend ${flag}. Drop one of them.`);
}

function checkedTimeout(seconds: number): number {
  if (seconds > 0 && seconds <= LONGEST_TIMEOUT) return seconds;
  throw new UserError(`--timeout is ${seconds}. Give a number of seconds above 0 and up to ${LONGEST_TIMEOUT}.`);
}
