// The result of an audit. Keys are spelled as in the JSON.
import type { ForgeKind } from "../../adapters/forges/location.js";
import type { Grade } from "../../core/report/report.js";

/** `unknown`: some facts were not available. `exempt`: it needs no review, as the change that adopts the policy. */
export type AuditStatus = "approved" | "blocked" | "unknown" | "waived" | "exempt";

export interface PullRow {
  number: number;
  title: string;
  passed: boolean;
  reason: string;
  status: AuditStatus;
  url: string;
  /** The commit that it landed as, which a waiver would name. */
  commit: string;
  /** How many commits are attributed to it. */
  commits: number;
  /** Whether the approved commit is an inference, since the forge does not expose it. */
  inferred: boolean;
  /** From the record in a listed reviewer's review. */
  grades?: Record<string, Grade>;
}

export interface CommitRow {
  sha: string;
  subject: string;
  reason: string;
  url: string;
}

/** Whether the released tree passes the invariants. */
export interface TreeVerdict {
  status: "pass" | "fail" | "unknown";
  reason: string;
}

export interface AuditRows {
  /** Oldest first, like the other lists. */
  pulls: PullRow[];
  /** Unreviewed and not waived. */
  direct_pushes: CommitRow[];
  /** Commits for which it is unknown whether they were reviewed. */
  unknown_commits: CommitRow[];
  /** The waivers that were needed, for commits and for pull requests. */
  waivers: CommitRow[];
  /** The policy's adoption, release commits and accepted cherry-picks. */
  exempt: CommitRow[];
}

export interface AuditReport extends AuditRows {
  version: 1;
  passed: boolean;
  outcome: "pass" | "fail" | "unknown";
  repository: string;
  forge: ForgeKind;
  /** A tag, the baseline, or what `--from` said. Null means all history. */
  from: string | null;
  to: string;
  /** The release's tag, if one was given. */
  tag?: string;
  commit: string;
  /** How many commits the range holds. */
  commits: number;
  report?: TreeVerdict;
  /** Failures that belong to no single row. */
  errors: string[];
  notes: string[];
}

export function exitCodeOfAudit({ outcome }: AuditReport): 0 | 1 | 2 {
  return ({ pass: 0, fail: 1, unknown: 2 } as const)[outcome];
}
