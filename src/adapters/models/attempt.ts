import { MIB } from "../../util/files.js";
import { estimateTokens, type ModelRequest } from "./backend.js";

/** No verdict is this long, and a model that repeats itself without end must not fill the memory. */
export const MAX_ANSWER_BYTES = 8 * MIB;
export const RETRIES = 3;

/** What every backend is made from. */
export interface BackendConfig {
  model: string | undefined;
  /** From `--command` or `INVARIANTS_COMMAND`. */
  command: string | undefined;
  /** Chosen by a flag or a variable, and not by the spec or by what happens to be installed. */
  isExplicit: boolean;
  env: NodeJS.ProcessEnv;
  cwd: string;
  /** Seconds for one request, retries included. */
  timeout: number;
  /** Hides keys. */
  log(line: string): void;
}

export interface TokenCounts {
  input: number;
  output: number;
}

/** What an attempt is given: when to stop, and where to note its cost, which counts even if it then fails. */
export interface AttemptContext {
  signal: AbortSignal;
  countRequest(): void;
  /** For a retry that an agent CLI makes by itself. */
  countRetry(after: AttemptError): void;
  countTokens(tokens: TokenCounts): void;
}

/** One try at a request. It gives the answer's text or throws a `Failure`. */
export type Attempt = (request: ModelRequest, context: AttemptContext) => Promise<string>;

/** How far a failure reaches: this attempt, this request, or every request of the run. */
export type FailureExtent = "attempt" | "request" | "run";

export class AttemptError extends Error {
  override name = "Failure";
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

/** The figures that were reported, with an estimate for any that was not. */
export function tokenCountsOf(prompt: string, answer: string, reported: Partial<TokenCounts> = {}): TokenCounts {
  return { input: reported.input || estimateTokens(prompt), output: reported.output || estimateTokens(answer) };
}
