// The machine-readable record that opens the body of a review (a note on GitLab).

import type { Grade } from "../../core/report/report.js";
import { isRecord } from "../../util/collections.js";
import { textAt, tryJson } from "../../util/json.js";
import { commitAt } from "./json.js";
import type { Review } from "./pull.js";

export interface ReviewRecord {
  /** The commit that was checked. */
  head: string;
  /** The branch that it was compared with. An approval does not carry over to another. */
  base: string;
  /** GitLab has no review states, so the record is where its verdict is kept. */
  verdict: "approved" | "changes-requested" | "commented";
  specDigest: string;
  grades: Record<string, Grade>;
  /** The tip of the base branch at the time of the check. */
  baseCommit?: string;
  /** No model was asked. */
  isExactOnly?: boolean;
  /** Present once this head has had its second opinion: the invariants whose findings that withdrew. */
  withdrawn?: string[];
}

const VERDICTS = ["approved", "changes-requested", "commented"] as const;
const GRADES: readonly unknown[] = ["pass", "fail", "skipped", "error"];
// A record counts only at the very start of the body, where quoted code and model output never appear.
const RECORD = /^<!-- invariant-gate:record (\{[^\n]*?\}) -->(?:\r?\n|$)/;

/** A review's body: the record, then the text for people. */
export function withRecord(record: ReviewRecord, text: string): string {
  const { head, base, verdict, specDigest, grades, baseCommit, isExactOnly, withdrawn } = record;
  const optional = { base_commit: baseCommit, exact_only: isExactOnly || undefined, withdrawn };
  const json = JSON.stringify({ version: 1, head, base, verdict, spec_digest: specDigest, grades, ...optional });
  // A branch's name must not end the comment or mention anyone.
  const inert = json.replace(/[<>@]|-(?=-)/g, (mark) => `\\u00${mark.charCodeAt(0).toString(16)}`);
  return `<!-- invariant-gate:record ${inert} -->\n\n${text}`;
}

/** What a body claims, whoever wrote it. Null when it has no record, or one of another version. */
export function parseRecord(body: string): ReviewRecord | null {
  const data = tryJson(RECORD.exec(body)?.[1] ?? "");
  if (!isRecord(data) || data.version !== 1 || !isRecord(data.grades)) return null;
  const [head, base, specDigest] = [commitAt(data, "head"), textAt(data, "base"), data.spec_digest];
  const verdict = VERDICTS.find((known) => known === data.verdict);
  if (!head || !base || !verdict || typeof specDigest !== "string") return null;
  if (!Object.values(data.grades).every((grade) => GRADES.includes(grade))) return null;
  const baseCommit = commitAt(data, "base_commit");
  return {
    ...{ head, base, verdict, specDigest, grades: data.grades as ReviewRecord["grades"] },
    ...(baseCommit && { baseCommit }),
    ...(data.exact_only === true && { isExactOnly: true }),
    ...(Array.isArray(data.withdrawn) && { withdrawn: data.withdrawn.filter((id) => typeof id === "string") }),
  };
}

/** The record, if the review is unedited. Anyone with write access can edit a body, so an edit invalidates it. */
export function trustedRecord(review: Pick<Review, "body" | "isUnedited">): ReviewRecord | null {
  return review.isUnedited ? parseRecord(review.body) : null;
}
