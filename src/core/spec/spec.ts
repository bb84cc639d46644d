import type { Aliases } from "./aliases.js";
import type { CheckValues } from "./check-keys.js";

export const SPEC_PATH = "invariants/invariants.toml";

export type Kind = "must" | "allowed";
export type Severity = "error" | "warning";

/** An `[invariant.check]` table, with the keys as they are written. */
export interface Check extends CheckValues {}

/** A small labelled case that tests an invariant's wording. */
export interface Example {
  expect: "pass" | "fail";
  files: Record<string, string>;
}

export interface Invariant {
  id: string;
  area?: string;
  kind: Kind;
  statement: string;
  /** Globs from the repository root. Empty means the whole repository. */
  scope: string[];
  hint?: string;
  context: string[];
  severity: Severity;
  votes: number;
  check?: Check;
  examples: Example[];
}

export interface ModelSettings {
  backend?: "openai" | "codex" | "claude";
  name?: string;
  confirm?: string;
  votes?: number;
}

export interface Spec {
  version: 1;
  name: string;
  /**
   * Whether unmatched globs and unproven passes make a rule undecided. In a check this is the effective value: the key, or
   * `--strict`.
   */
  strict?: boolean;
  exclude: string[];
  aliases?: Aliases;
  model: ModelSettings;
  invariants: Invariant[];
  /** SHA-256 of the decoded text, so the same for every encoding and line end. */
  digest: string;
}

/** The option can turn `strict` on, and never off. */
export function withStrict(spec: Spec, { strict }: { strict?: boolean }): Spec {
  return strict ? { ...spec, strict } : spec;
}
