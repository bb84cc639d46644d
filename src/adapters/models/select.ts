import { resolve } from "node:path";
import type { ModelSettings } from "../../core/spec/spec.js";
import { sha256 } from "../../util/digest.js";
import { UserError } from "../../util/errors.js";
import { variable } from "../../util/process/environment.js";
import { findProgram, searchPath } from "../../util/process/programs.js";
import { printable } from "../../util/text.js";
import type { Attempt, BackendConfig } from "./attempt.js";
import type { Backend } from "./backend.js";
import { hideKeys } from "./keys.js";
import { endpointFrom } from "./openai/endpoint.js";
import type { ModelOptions } from "./options.js";
import { displayUrlOf, serverFrom } from "./server.js";

export const HOW_TO_GET_A_MODEL =
  "No model is set up. Set OPENAI_API_KEY, or OPENAI_BASE_URL for a local server; install the Codex CLI; " +
  "or pass --backend claude or --command CMD. To check only the exact invariants, pass --exact-only.";

const DEFAULT_TIMEOUT = 600;
const LONGEST_TIMEOUT = 86_400;

interface Choice extends BackendConfig {
  command: string | undefined;
}

/** A backend before its code is loaded, which a run with every answer cached never needs. */
interface Plan {
  traits: (string | undefined)[];
  canExplore: boolean;
  load(): Promise<Attempt>;
}

const PLANS = new Map<string, (choice: Choice) => Plan>([
  ["openai", planOpenai],
  ["codex", planCodex],
  ["claude", planClaude],
  ["command", planCommand],
]);

/** The backend that flags, the environment and the spec ask for, in that order; else one that is at hand; else null. */
export function selectBackend(options: ModelOptions, settings: ModelSettings): Backend | null {
  const env = options.env ?? process.env;
  const cwd = resolve(options.cwd ?? ".");
  const explicit = explicitName(options, env);
  const name = explicit ?? settings.backend ?? detect(env, cwd);
  if (name === undefined) return null;
  const plan = PLANS.get(name);
  if (!plan) throw new UserError(`There is no backend "${name}". Choose one of: ${[...PLANS.keys()].join(", ")}.`);

  const codexModel = name === "codex" ? variable(env, "PIKA_INVARIANTS_CODEX_MODEL") : undefined;
  const choice: Choice = {
    model: options.model?.trim() || (variable(env, "INVARIANTS_MODEL") ?? codexModel ?? settings.name),
    command: options.command?.trim() || variable(env, "INVARIANTS_COMMAND"),
    isExplicit: explicit !== undefined,
    timeout: checkedTimeout(options.timeout ?? DEFAULT_TIMEOUT),
    log: (line) => options.log?.(printable(hideKeys(line, env))),
    env,
    cwd,
  };
  const { traits, canExplore, load } = plan(choice);
  let loading: Promise<Attempt> | undefined;
  return {
    identity: hideKeys([name, ...traits].filter(Boolean).join(" "), env),
    canExplore,
    async ask(request, signal) {
      loading ??= load();
      const [attempt, { askWithinDeadline }] = await Promise.all([loading, import("./deadline.js")]);
      return askWithinDeadline(attempt, choice, request, signal);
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

function detect(env: NodeJS.ProcessEnv, cwd: string): string | undefined {
  if (variable(env, "OPENAI_API_KEY") ?? variable(env, "OPENAI_BASE_URL")) return "openai";
  return findProgram("codex", searchPath(env, cwd).outside) && "codex";
}

function checkedTimeout(seconds: number): number {
  if (seconds > 0 && seconds <= LONGEST_TIMEOUT) return seconds;
  throw new UserError(`--timeout is ${seconds}. Give a number of seconds above 0 and up to ${LONGEST_TIMEOUT}.`);
}

function planOpenai(choice: Choice): Plan {
  const endpoint = endpointFrom(choice);
  return {
    traits: [endpoint.model, displayUrlOf(endpoint.url), endpoint.api],
    canExplore: false,
    load: async () => (await import("./openai/openai.js")).openaiAttempt(choice, endpoint),
  };
}

function planCodex(choice: Choice): Plan {
  const server = serverFrom(choice.env, "OPENAI_BASE_URL");
  return {
    traits: [choice.model, server && displayUrlOf(server)],
    canExplore: true,
    load: async () => (await import("./agents/codex.js")).codexAttempt(choice, server),
  };
}

function planClaude(choice: Choice): Plan {
  const server = serverFrom(choice.env, "ANTHROPIC_BASE_URL");
  return {
    traits: [choice.model ?? variable(choice.env, "ANTHROPIC_MODEL"), server && displayUrlOf(server)],
    canExplore: true,
    load: async () => (await import("./agents/claude.js")).claudeAttempt(choice, server),
  };
}

function planCommand(choice: Choice): Plan {
  const { command } = choice;
  if (command === undefined) {
    throw new UserError("The command backend needs a command. Pass --command CMD or set INVARIANTS_COMMAND.");
  }
  return {
    // A digest, because a command line may hold a key.
    traits: [choice.model, sha256(command).slice(0, 16)],
    canExplore: false,
    load: async () => (await import("./command.js")).commandAttempt(choice, command),
  };
}
