// The one result of a check. Every format, the review and the audit derive from it. Keys are spelled as in the JSON.
import type { OmittedFile } from "../scope/scope.js";
import type { Kind, Severity } from "../spec/spec.js";

export type Grade = "pass" | "fail" | "skipped" | "error";

export interface Finding {
  path: string;
  /** From 1. Null, like `quote`, when the finding is that this file is missing. */
  line: number | null;
  quote: string | null;
  note: string;
  /** For an import, what it reaches: a file, or a package. */
  target?: string;
  /** For an indirect import or a cycle, the files that lead from `path` to the target. */
  chain?: string[];
  /** With `--changed`: whether the merge base had this finding too. */
  status?: "new" | "inherited";
}

export interface SuppressedFinding extends Finding {
  by: "baseline" | "ignore";
  /** The reason that an inline ignore gives. */
  reason?: string;
}

/** Something that the check could not establish, and that is not a finding. */
export interface ReportedDoubt {
  /**
   * `alias`, `config`, `computed`, `guessed` and `missing` are about where an import leads. `language`, `markup` and
   * `not-followed` are about code that was not read. `entry` is about a glob, a name or a pattern of the invariant.
   */
  cause: "alias" | "config" | "computed" | "guessed" | "missing" | "language" | "markup" | "not-followed" | "entry";
  /** Whether it could hide a violation, and so keeps the invariant from passing. */
  decisive: boolean;
  /** A sentence without its full stop. Doubts that one setting settles share it. */
  message: string;
  /** How to settle it. */
  remedy?: string;
  path?: string;
  line?: number;
  /** The import, as written. */
  specifier?: string;
}

/** How much of the scope the verdict rests on. */
export interface Coverage {
  /** `explored`: an agent was given a copy of these files, and chose what to read. */
  mode: "whole" | "parts" | "explored";
  files: number;
  bytes: number;
  parts: number;
  /** The files that were read. */
  paths: string[];
  /** The model read the scope whole in an earlier run, and was shown the edit since. */
  from_edit?: boolean;
}

export type SkipReason = "not-selected" | "exact-only" | "unchanged" | "other-shard" | "deleted";

export interface Result {
  id: string;
  kind: Kind;
  severity: Severity;
  area?: string;
  statement: string;
  grade: Grade;
  decided_by: "exact" | "model" | "permission" | null;
  cached: boolean;
  rationale: string;
  /** Up to three findings or supporting passages, as "path: note". */
  evidence: string[];
  findings: Finding[];
  skipped_because?: SkipReason;
  /** On a fail: why there may be more findings than these. Such a result can never turn into a pass. */
  incomplete?: string;
  suppressed?: SuppressedFinding[];
  warnings?: string[];
  doubts?: ReportedDoubt[];
  not_sent?: OmittedFile[];
  read?: Coverage;
  votes?: { pass: number; fail: number; error: number };
  /** The stronger model that looked at a fail again, and whether it agreed. */
  confirmation?: { model: string; agreed: boolean };
}

export interface Usage {
  requests: number;
  input_tokens: number;
  output_tokens: number;
  /** The part of `input_tokens` that was read from the server's prompt cache. */
  cached_input_tokens?: number;
  /** The part of `input_tokens` that was written to that cache. */
  cache_write_tokens?: number;
  /** At list prices. Absent unless the price of every model that was asked is known. */
  cost_usd?: number;
}

export interface Report {
  version: 1;
  name: string;
  tree: string | null;
  spec_digest: string;
  summary: string;
  results: Result[];
  usage: Usage;
  /** With `--changed`: the merge base. */
  base?: string;
  /** Present when the check was strict. */
  strict?: boolean;
  /** With `--rules-from`: the commit that the rules came from. */
  rules_from?: string;
  /** With `--shard`. `input` is a digest of what was checked, which all shards of a run share. */
  shard?: { index: number; count: number; input: string };
}
