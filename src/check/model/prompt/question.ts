import type { Finding } from "../../../core/report/report.js";
import type { Invariant } from "../../../core/spec/spec.js";
import type { Excerpt } from "./excerpt.js";
import type { PromptSource } from "./source.js";

/**
 * - `whole`: the scope fits in one request.
 * - `part`: some of a larger scope, read for violations and for passages that are relevant to the rule.
 * - `sift`: quoted passages read again, because together they are too many for one request.
 * - `decide`: the verdict from what was found in the parts, or the confirmation of a fail.
 * - `explore`: an agent reads a copy of the scope for itself.
 */
export type Stage = "whole" | "part" | "sift" | "decide" | "explore";

/** One invariant of a question. */
export interface QuestionInvariant {
  invariant: Invariant;
  permissions: readonly Invariant[];
  /** Violations that an earlier request reported. Each counts unless the answer clears it. */
  reportedViolations: readonly Finding[];
  /** Passages that an earlier request quoted as relevant. */
  passages: readonly Finding[];
}

/** All that goes into one request. */
export interface Question {
  stage: Stage;
  subjects: readonly QuestionInvariant[];
  context: readonly PromptSource[];
  excerpts: readonly Excerpt[];
  /** Rows about the files of the scope, beyond those that the excerpts show. */
  listing: readonly string[];
}

export function wantsPassages({ stage }: Question): boolean {
  return stage === "part" || stage === "sift";
}

export function hasReportedViolations({ subjects }: Question): boolean {
  return subjects.some((subject) => subject.reportedViolations.length > 0);
}
