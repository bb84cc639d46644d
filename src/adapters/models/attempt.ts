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
  /** All of the prompt, whether it was cached or not. */
  input: number;
  output: number;
  /** The part of `input` that was read from the server's prompt cache. */
  cached?: number;
  /** The part of `input` that was written to that cache. */
  written?: number;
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
  /** Whether requests that ran at the same time may have filled a context window that they share. */
  readonly mayNeedFewerAtOnce: boolean;
  /** What the server said, where it may object to a part of the request. */
  readonly rejection: string | undefined;

  constructor(
    message: string,
    readonly extent: FailureExtent = "request",
    details: Partial<Pick<AttemptError, "retryAfterMs" | "isFatal" | "mayNeedFewerAtOnce" | "rejection">> = {},
  ) {
    super(message);
    this.retryAfterMs = details.retryAfterMs ?? 0;
    this.isFatal = details.isFatal ?? extent === "run";
    this.mayNeedFewerAtOnce = details.mayNeedFewerAtOnce ?? false;
    this.rejection = details.rejection;
  }
}

/** The token counts that the server reported, with an estimate for any that it left out. */
export function tokenCountsOf(prompt: string, answer: string, reported: Partial<TokenCounts> = {}): TokenCounts {
  return {
    ...reported,
    input: reported.input || estimateTokens(prompt),
    output: reported.output || estimateTokens(answer),
  };
}
