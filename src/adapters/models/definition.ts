import type { Attempt, BackendConfig } from "./attempt.js";
import type { Billing } from "./prices.js";

/**
 * Describes one kind of backend, for the table in backends.ts. Definitions are loaded on every run, so they import
 * nothing heavy and leave the code that sends requests to `load`.
 */
export interface BackendDefinition {
  /** Whether it is an agent that can read a copy of the files by itself, as `--explore` requires. */
  canExplore: boolean;
  /** Whether it may parse the prompt, and so needs a number on every line of source. */
  needsEveryLineNumber?: boolean;
  /** A variable that names the model for this backend alone. `INVARIANTS_MODEL` takes precedence. */
  modelVariable?: string;
  /** Whether to use it when no backend is named. Without this, it is used only when named. */
  isDetected?(env: NodeJS.ProcessEnv, cwd: string): boolean;
  /** For `doctor`: what is missing and how to add it, found without sending a request. Null when nothing is. */
  missingSetup?(config: BackendConfig): string | null;
  /** Reads the backend's settings, and throws a `UserError` if they are wrong. */
  configure(config: BackendConfig): ConfiguredBackend;
}

export interface ConfiguredBackend {
  /** Every setting that can change an answer, such as the model and the server. Cache keys and reports show them. */
  identity: (string | undefined)[];
  /** What to look up in the price table. Without this, the model's name alone is looked up. */
  billing?: Billing;
  /** Called before the first request, so a fully cached run never loads the backend's code. */
  load(): Promise<Attempt>;
}
