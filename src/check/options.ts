import type { ModelOptions } from "../adapters/models/options.js";
import type { Progress } from "../core/report/progress.js";
import type { CacheOptions } from "../util/cache/options.js";

/** Which repository, which content and which rules. */
export interface ProjectOptions {
  /** Any folder of the repository. Relative paths in other options start here. */
  cwd?: string;
  spec?: string;
  /** A commit to check instead of the working tree. Its own spec is used, unless `spec` or `rulesFrom` is given. */
  at?: string;
  /** Check the index instead of the working tree. */
  staged?: boolean;
  /** A trusted commit to take the spec, baseline and context files from. Ignores that it lacks do not count. */
  rulesFrom?: string;
}

export interface CheckOptions extends ProjectOptions, ModelOptions, CacheOptions {
  /** Ids to check. The other invariants are reported as skipped. */
  only?: readonly string[];
  /** Skip the invariants that need a model. */
  exactOnly?: boolean;
  /** As `strict = true` in the spec. False leaves the spec's value as it is. */
  strict?: boolean;
  /** Compare with the merge base of this ref: skip what is unchanged, and mark findings as new or inherited. */
  changed?: string;
  /** Split the invariants into `count` shards, and check only shard `index`, counting from 1. */
  shard?: { index: number; count: number };
  /** The maximum bytes of source in one request. */
  budget?: number;
  /** The maximum number of concurrent requests. */
  concurrency?: number;
  /** Send nothing that would take the run past this many tokens. */
  maxTokens?: number;
  /** Send nothing that would take the run past this many US dollars. The model's price must be known. */
  maxCost?: number;
  /** Overrides the spec's `votes`. */
  votes?: number;
  /** A stronger model that must confirm a fail. */
  confirmModel?: string;
  /** Let an agent backend explore a scratch copy of the scope. */
  explore?: boolean;
  /** A folder of requests and answers to use in place of a backend. */
  answers?: string;
  /**
   * Files that the caller will write the report to. They are left out of every scope, because an earlier report quotes
   * old violations.
   */
  outputs?: readonly string[];
  onProgress?: (progress: Progress) => void;
  signal?: AbortSignal;
}
