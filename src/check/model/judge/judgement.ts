import type { Coverage, Finding } from "../../../core/report/report.js";
import type { VerifiedAnswer } from "./ask-and-verify.js";

/** One voter's answer about a whole scope, and how the scope was read. The votes together make a `Verdict`. */
export interface Judgement extends VerifiedAnswer {
  mode: Coverage["mode"];
  parts: number;
  /** What the parts quoted, kept for the model that confirms a fail. */
  quoted: Finding[];
  warnings: string[];
}

/** The judgement for a scope that could not be read. */
export function failedJudgement(incomplete: string): Judgement {
  return { violations: [], passages: [], rationale: "", incomplete, mode: "whole", parts: 0, quoted: [], warnings: [] };
}

export function gradeOf({ violations, incomplete }: VerifiedAnswer): "pass" | "fail" | "error" {
  if (violations.length > 0) return "fail";
  return incomplete === undefined ? "pass" : "error";
}
