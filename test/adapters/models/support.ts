import { chmodSync, readdirSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Backend, BackendError, type ModelRequest } from "../../../src/adapters/models/backend.js";
import type { ModelOptions } from "../../../src/adapters/models/options.js";
import { selectBackend } from "../../../src/adapters/models/select.js";
import type { ModelSettings } from "../../../src/core/spec/spec.js";
import type { Script } from "../../stand-ins/model/index.js";
import { scratchFolder, writeFiles } from "../../support/repo.js";

export const KEY = "sk-made-up-0123456789";
export const ANSWER = { holds: true };
export const REQUEST: ModelRequest = {
  prompt: "Does the rule hold?",
  schema: {
    type: "object",
    properties: { holds: { type: "boolean" } },
    required: ["holds"],
    additionalProperties: false,
  },
};

/** A request with this many lines of source, at about fifteen tokens each. */
export function requestOf(lines: number): ModelRequest {
  const source = Array.from({ length: lines }, (_, n) => `${n}| export const price${n} = total(cart, ${n});`);
  return { ...REQUEST, prompt: source.join("\n") };
}

/** A backend that sees the test's scrubbed environment, with `options.env` added. */
export function backendFor(options: ModelOptions, settings: ModelSettings = {}): Backend {
  const backend = selectBackend(
    { cwd: scratchFolder(), ...options, env: { ...process.env, ...options.env } },
    settings,
  );
  if (!backend) throw new Error("No backend was chosen");
  return backend;
}

export async function failureOf(asking: Promise<unknown>): Promise<BackendError> {
  const outcome = await asking.catch((error: unknown) => error);
  if (outcome instanceof BackendError) return outcome;
  throw new Error(`Expected a BackendError, got ${outcome instanceof Error ? outcome.stack : JSON.stringify(outcome)}`);
}

/** Gives each step once, and then the last for ever. */
export function inTurn(...steps: unknown[]): Script {
  return () => (steps.length > 1 ? steps.shift() : steps[0]);
}

/** Writes a Node.js program into a folder, and gives the folder. */
export function installProgram(name: string, source: string, folder = scratchFolder()): string {
  writeFiles(folder, { [name]: `#!${process.execPath}\n${source}\n` });
  chmodSync(join(folder, name), 0o755);
  return folder;
}

export function scratchFoldersLeft(): string[] {
  return readdirSync(tmpdir()).filter((name) => name.startsWith("invariants-"));
}
