import type { Finding } from "../../../core/report/report.js";
import type { Invariant } from "../../../core/spec/spec.js";
import type { FileChange } from "./changes.js";
import type { Excerpt } from "./excerpt.js";
import type { PromptSource } from "./source.js";

/**
 * - `whole`: the scope fits in one request.
 * - `part`: some of a larger scope, read for violations and for passages that are relevant to the rule.
 * - `sift`: quoted passages read again, because together they are too many for one request.
 * - `decide`: the verdict from what was found in the parts, or the confirmation of a fail.
 * - `edit`: what changed in a scope that was read whole before.
 * - `revise`: a deciding request that shows in full only the passages that changed since an earlier one.
 * - `blame`: whether a change caused the violations in code that it did not touch.
 * - `explore`: an agent reads a copy of the scope for itself.
 */
export type Stage = "whole" | "part" | "sift" | "decide" | "edit" | "revise" | "blame" | "explore";

/** One invariant of a question. */
export interface QuestionInvariant {
  invariant: Invariant;
  permissions: readonly Invariant[];
  /** Violations that an earlier request reported. Each counts unless the answer clears it. */
  reportedViolations: readonly Finding[];
  /** Passages that an earlier request quoted as relevant. */
  passages: readonly Finding[];
  /** For `revise`: passages that the earlier decision saw, and that are not quoted any more. */
  dropped?: readonly Finding[];
}

/** All that goes into one request. */
export interface Question {
  stage: Stage;
  subjects: readonly QuestionInvariant[];
  context: readonly PromptSource[];
  excerpts: readonly Excerpt[];
  /** Rows about the files of the scope, beyond those that the excerpts show. */
  listing: readonly string[];
  changes?: readonly FileChange[];
  /** Whether the answer is to quote passages for a later request. */
  wantsPassages?: boolean;
  numbersEveryLine?: boolean;
}

/** Whether a request only gathers from some of the scope, so that its "pass" is not a verdict. */
export function isGathering(stage: Stage): boolean {
  return stage === "part" || stage === "sift";
}

/** Whether a request builds on an earlier verdict, so that its answer may ask for the full request instead. */
export function isFollowUp(stage: Stage): boolean {
  return stage === "edit" || stage === "revise";
}

export function hasReportedViolations({ subjects }: Question): boolean {
  return subjects.some((subject) => subject.reportedViolations.length > 0);
}
