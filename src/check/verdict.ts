import type { Finding, Result } from "../core/report/report.js";
import type { Scope } from "../core/scope/scope.js";
import type { Invariant } from "../core/spec/spec.js";

/** An invariant with the paths that it governs. */
export interface Scoped {
  invariant: Invariant;
  scope: Scope;
}

/** A `must` to decide. Its scope is not empty. */
export interface Task extends Scoped {
  /** The `allowed` invariants whose scope overlaps this one's. */
  permissions: Scoped[];
}

/**
 * The decision of an exact check or a model on one task. It becomes a `Result` once the baseline and ignores are
 * applied.
 */
export interface Verdict
  extends Pick<
    Result,
    "rationale" | "incomplete" | "warnings" | "doubts" | "not_sent" | "read" | "votes" | "confirmation"
  > {
  grade: "pass" | "fail" | "error";
  /** Every violation. Empty unless the grade is `fail`, and never empty then. */
  findings: Finding[];
  /** On a pass: verified passages that support it. */
  support?: Finding[];
  cached?: boolean;
  /** Where a doubt is decisive: what the verdict is once every doubt is settled. See `withDoubts`. */
  withoutDoubts?: Pick<Verdict, "grade" | "rationale" | "incomplete">;
}

export function undecided(rationale: string): Verdict {
  return { grade: "error", rationale, findings: [] };
}
