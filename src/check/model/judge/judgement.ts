import type { Coverage } from "../../../core/report/report.js";
import { NO_ANSWER, type VerifiedAnswer } from "./ask-and-verify.js";

/** One voter's answer about a whole scope, and how the scope was read. The votes together make a `Verdict`. */
export interface Judgement extends VerifiedAnswer {
  mode: Coverage["mode"];
  parts: number;
  /** Whether the model saw only the edit since it last read the scope whole. */
  isFromEdit?: boolean;
  warnings: string[];
}

/** The judgement for a scope that could not be read. */
export function failedJudgement(incomplete: string): Judgement {
  return { ...NO_ANSWER, incomplete, mode: "whole", parts: 0, warnings: [] };
}

export function gradeOf({ violations, incomplete }: VerifiedAnswer): "pass" | "fail" | "error" {
  if (violations.length > 0) return "fail";
  return incomplete === undefined ? "pass" : "error";
}
