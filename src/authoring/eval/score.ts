import type { Finding, Result, Usage } from "../../core/report/report.js";
import { sum } from "../../util/collections.js";
import type { LabelledCase, LabelledLine } from "./labelled.js";

export type EvalRun = Pick<Result, "grade" | "rationale" | "findings">;

export interface CaseScore {
  name: string;
  expect: "pass" | "fail";
  /** One for each repeat. */
  trials: (EvalRun & { lines_found: number })[];
  lines_labelled: number;
  flipped: boolean;
}

export interface Score {
  version: 1;
  /** Right answers over all trials. An undecided trial is not a right one. */
  accuracy: number;
  trials: number;
  right: number;
  false_passes: number;
  false_fails: number;
  undecided: number;
  lines_labelled: number;
  lines_found: number;
  /** Cases that got both a pass and a fail. */
  flips: number;
  usage: Usage;
  cases: CaseScore[];
}

/** A label may name a function's head where a model quotes the line below it. */
export const LINE_TOLERANCE = 3;

export function scoreCase({ name, expect, places }: LabelledCase, trials: readonly EvalRun[]): CaseScore {
  const grades = trials.map(({ grade }) => grade);
  return {
    name,
    expect,
    trials: trials.map(({ grade, rationale, findings }) => {
      const lines_found = places.filter((place) => findings.some((finding) => isNear(finding, place))).length;
      return { grade, rationale, findings, lines_found };
    }),
    lines_labelled: places.length,
    flipped: grades.includes("pass") && grades.includes("fail"),
  };
}

export function scoreAll(cases: CaseScore[], usage: Usage): Score {
  const trials = cases.flatMap(({ expect, trials: own, lines_labelled }) =>
    own.map((trial) => ({ ...trial, expect, lines_labelled })),
  );
  const countOf = (expect: string, grade: string) =>
    trials.filter((trial) => trial.expect === expect && trial.grade === grade).length;
  const right = countOf("pass", "pass") + countOf("fail", "fail");
  return {
    version: 1,
    accuracy: right / trials.length,
    trials: trials.length,
    right,
    false_passes: countOf("fail", "pass"),
    false_fails: countOf("pass", "fail"),
    undecided: trials.filter(({ grade }) => grade === "error").length,
    lines_labelled: sum(trials, (trial) => trial.lines_labelled),
    lines_found: sum(trials, (trial) => trial.lines_found),
    flips: cases.filter(({ flipped }) => flipped).length,
    usage,
    cases,
  };
}

function isNear({ path, line, quote }: Finding, place: LabelledLine): boolean {
  if (path !== place.path || line === null) return false;
  const lastLine = line + (quote ?? "").split("\n").length - 1;
  return line - LINE_TOLERANCE <= place.line && place.line <= lastLine + LINE_TOLERANCE;
}
