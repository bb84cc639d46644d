import { MIB } from "../../util/files.js";
import { estimateTokens, type ModelRequest } from "./backend.js";

/** No real answer is this long, and a model that repeats itself endlessly must not fill the memory. */
export const MAX_ANSWER_BYTES = 8 * MIB;
export const RETRIES = 3;

/** The settings that every backend receives. */
export interface BackendConfig {
  model: string | undefined;
  /** From `--command` or `INVARIANTS_COMMAND`. */
  command: string | undefined;
  /** Whether the backend was named by a flag or a variable, rather than by the spec or by detection. */
  isExplicit: boolean;
  env: NodeJS.ProcessEnv;
  cwd: string;
  /** Seconds for one request, retries included. */
  timeout: number;
  /** Writes a line for `--verbose`, with keys hidden. */
  log(line: string): void;
}

export interface TokenCounts {
  input: number;
  output: number;
}

/** Tells an attempt when to stop, and records its cost, which counts even if the attempt fails. */
export interface AttemptContext {
  signal: AbortSignal;
  countRequest(): void;
  /** For a retry that an agent CLI makes by itself. */
  countRetry(after: AttemptError): void;
  countTokens(tokens: TokenCounts): void;
}

/** One try at a request. It returns the answer's text or throws an `AttemptError`. */
export type Attempt = (request: ModelRequest, context: AttemptContext) => Promise<string>;

/** What a failure affects: only this attempt (so it is retried), this request, or every request of the run. */
export type FailureExtent = "attempt" | "request" | "run";

export class AttemptError extends Error {
  override name = "AttemptError";
  /** The wait that the server asked for. */
  readonly retryAfterMs: number;
  /** Whether it ends the run, once no retry is left. */
  readonly isFatal: boolean;

  constructor(
    message: string,
    readonly extent: FailureExtent = "request",
    { retryAfterMs = 0, isFatal = extent === "run" } = {},
  ) {
    super(message);
    this.retryAfterMs = retryAfterMs;
    this.isFatal = isFatal;
  }
}

/** The token counts that the server reported, with an estimate for any that it left out. */
export function tokenCountsOf(prompt: string, answer: string, reported: Partial<TokenCounts> = {}): TokenCounts {
  return { input: reported.input || estimateTokens(prompt), output: reported.output || estimateTokens(answer) };
}
