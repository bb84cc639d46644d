import { newFindings } from "../core/report/outcome.js";
import type { Finding, Result } from "../core/report/report.js";
import type { BlameQuestion } from "./model/judge/blame.js";
import type { JudgeConfig } from "./model/judge/judge.js";

/**
 * Marks as inherited a model's new findings that the change did not cause. `wasSuppressed` tells those that the merge
 * base had too, under an ignore or a baseline entry: it is the change that brought them back.
 */
export async function withSteadyBlame(
  result: Result,
  sides: Omit<BlameQuestion, "findings" | "inherited">,
  wasSuppressed: (finding: Finding) => boolean,
  judgeConfig: JudgeConfig,
): Promise<Result> {
  const findings = newFindings(result).filter((finding) => !wasSuppressed(finding));
  if (findings.length === 0) return result;
  const { askWhoIsToBlame } = await import("./model/judge/blame.js");
  const inherited = result.findings.filter(({ status }) => status === "inherited");
  const { preexisting, problem } = await askWhoIsToBlame({ ...sides, findings, inherited }, judgeConfig);
  const warning = `It is not known whether this change caused the findings in untouched code, so they count as new. ${problem}`;
  return {
    ...result,
    findings: result.findings.map((one) => (preexisting.includes(one) ? { ...one, status: "inherited" } : one)),
    ...(problem !== undefined && { warnings: [...(result.warnings ?? []), warning] }),
  };
}
