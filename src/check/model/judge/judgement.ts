import type { Coverage, Finding } from "../../../core/report/report.js";
import type { VerifiedAnswer } from "./ask-and-verify.js";

/** One reader's reading of a whole scope, with how it was reached. */
export interface Judgement extends VerifiedAnswer {
  mode: Coverage["mode"];
  parts: number;
  /** What the parts quoted, kept for a second look at a fail. */
  quoted: Finding[];
  warnings: string[];
}

/** The opinion that no reading could be had. */
export function failedJudgement(incomplete: string): Judgement {
  return { violations: [], passages: [], rationale: "", incomplete, mode: "whole", parts: 0, quoted: [], warnings: [] };
}

export function gradeOf({ violations, incomplete }: VerifiedAnswer): "pass" | "fail" | "error" {
  if (violations.length > 0) return "fail";
  return incomplete === undefined ? "pass" : "error";
}
