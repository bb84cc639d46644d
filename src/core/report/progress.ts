import type { Grade, Usage } from "./report.js";

/** The progress of a run. It is reported only while the run waits for a model. */
export interface Progress {
  /** The invariants that need a model, in spec order. */
  invariants: { id: string; state: "reading" | "deciding" | Grade }[];
  /** `total` grows as later rounds and repairs are added. */
  requests: { done: number; total: number };
  /** The requests that concern each invariant, by its id. Invariants may share a request. */
  requestsById?: Record<string, RequestCounts>;
  usage: Usage;
}

export interface RequestCounts {
  total: number;
  /** Sent, and not answered yet. */
  active: number;
  done: number;
}
