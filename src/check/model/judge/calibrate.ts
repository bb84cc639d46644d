// A backend that always says "pass" looks like a clean repository. Under strict, it has to tell the two apart first.
import type { Example } from "../../../core/spec/spec.js";
import { judgeOnce } from "./judge-once.js";
import { gradeOf } from "./judgement.js";
import type { ModelInput } from "./model-input.js";
import type { Voter } from "./voter.js";

/** A case whose right verdict is known. It is sent like any other scope, so the model cannot tell it apart. */
export interface KnownCase {
  /** For messages, such as "example 2 of CORE-001". */
  name: string;
  expect: Example["expect"];
  /** What to send, or why nothing can be. */
  modelInput: ModelInput | string;
}

/** Returns a function that says why a model's passes cannot count, given the known cases. Undefined if they can. */
export function calibrator(voter: Voter): (cases: readonly KnownCase[]) => Promise<string | undefined> {
  const outcomes = new Map<KnownCase, Promise<string | undefined>>();
  return async (cases) => {
    const problems = cases.map((known) => {
      const outcome = outcomes.get(known) ?? problemWith({ ...voter, followsUp: false }, known);
      outcomes.set(known, outcome);
      return outcome;
    });
    const problem = (await Promise.all(problems)).find((one) => one !== undefined);
    return problem && `Under strict, a model's passes count only after it has judged known cases rightly. ${problem}`;
  };
}

async function problemWith(voter: Voter, { name, expect, modelInput }: KnownCase): Promise<string | undefined> {
  if (typeof modelInput === "string") return `It could not be shown ${name}: ${modelInput}`;
  const judgement = (await judgeOnce(voter, [modelInput], { explore: false })).get(modelInput);
  const grade = judgement ? gradeOf(judgement) : "error";
  if (grade === expect) return undefined;
  if (grade === "error") return `It has no verdict on ${name}: ${judgement?.incomplete}`;
  const mistake =
    expect === "fail" ? `passed ${name}, which has a violation` : `failed ${name}, which has no violation`;
  return `It ${mistake}. Use a stronger model, or check the rule's wording with \`invariants eval\`. That answer is cached; --no-cache asks again.`;
}
