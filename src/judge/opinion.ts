import type { Coverage, Finding } from "../report/report.js";
import type { Reading } from "./consult.js";

/** One reader's reading of a whole scope, with how it was reached. */
export interface Opinion extends Reading {
  mode: Coverage["mode"];
  parts: number;
  /** What the parts quoted, kept for a second look at a fail. */
  quoted: Finding[];
  warnings: string[];
}

/** The opinion that no reading could be had. */
export function flawed(flaw: string): Opinion {
  return { violations: [], passages: [], rationale: "", flaw, mode: "whole", parts: 0, quoted: [], warnings: [] };
}

export function gradeOf({ violations, flaw }: Reading): "pass" | "fail" | "error" {
  if (violations.length > 0) return "fail";
  return flaw === undefined ? "pass" : "error";
}
