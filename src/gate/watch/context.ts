import type { LimitFunction } from "p-limit";
import type { ReviewOptions } from "../review/review.js";

/** What all repositories share. */
export interface WatchContext {
  stateDir: string;
  intervalMs: number;
  review: ReviewOptions;
  once?: boolean;
  login?: string;
  drafts?: boolean;
  labels?: boolean;
  /** Limits the checks that are under way. */
  jobs: LimitFunction;
  /** How many more reviews this round may post. */
  budget: { left: number };
  signal: AbortSignal;
  /** Receives a line for each review that is posted. */
  log(line: string): void;
  warn(line: string): void;
}
