// What `invariants probe` found. Keys are spelled as in the JSON.
import type { Finding, Usage } from "../../core/report/report.js";

/** `undecided`: the check gave no verdict on the planted change. `not-planted`: no such change could be written. */
export type Outcome = "caught" | "missed" | "undecided" | "not-planted";

export interface Trial {
  /** The rule's id and a number, as `--save` takes it. */
  name: string;
  description: string;
  /** For an exact rule: the key, the entry of its list, and the language that were tried. */
  key?: string;
  entry?: string;
  language?: string;
  outcome: Outcome;
  /** Why it was not caught. */
  reason?: string;
  /** A unified diff. A glob that matches no file may be a miss without one. */
  diff?: string;
  /** The new findings that caught it. */
  findings: Finding[];
}

export interface ProbedRule {
  id: string;
  statement: string;
  decided_by: "exact" | "model";
  /** `caught` only if there is a trial, and each one was caught. */
  status: "caught" | "missed" | "undecided" | "skipped";
  caught: number;
  trials: Trial[];
}

export interface ProbeReport {
  version: 1;
  name: string;
  tree: string | null;
  spec_digest: string;
  rules: ProbedRule[];
  /** The names of the trials that were added to the spec as examples. */
  saved: string[];
  usage: Usage;
}

export function statusOfTrials(trials: readonly Trial[]): ProbedRule["status"] {
  if (trials.some(({ outcome }) => outcome === "missed")) return "missed";
  return trials.length > 0 && trials.every(({ outcome }) => outcome === "caught") ? "caught" : "undecided";
}

export function exitCodeOfProbe({ rules }: ProbeReport): 0 | 1 | 2 {
  const has = (wanted: ProbedRule["status"]) => rules.some(({ status }) => status === wanted);
  if (has("missed")) return 1;
  return has("undecided") || !has("caught") ? 2 : 0;
}
