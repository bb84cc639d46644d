import type { Grade, Usage } from "./report.js";

/** Where a run stands. Sent only while there is a model to wait for. */
export interface Progress {
  /** The invariants that need a model, in spec order. */
  invariants: { id: string; state: "reading" | "deciding" | Grade }[];
  /** `total` grows as later rounds and repairs are added. */
  requests: { done: number; total: number };
  usage: Usage;
}
