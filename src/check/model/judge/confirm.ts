import type { Result } from "../../../core/report/report.js";
import { listSome } from "../../../util/text.js";
import { decideFromParts } from "./decide.js";
import { buildDecisionInput } from "./decision-input.js";
import type { Judgement } from "./judgement.js";
import type { ModelInput } from "./model-input.js";
import type { Voter } from "./voter.js";

export type ConfirmedJudgement = Judgement & Pick<Result, "confirmation">;

/** Shows a fail to a stronger model, which must clear each violation by its number to turn it into a pass. */
export async function confirm(
  voter: Voter,
  model: string,
  modelInput: ModelInput,
  fail: Judgement,
): Promise<ConfirmedJudgement> {
  const decisionInput = buildDecisionInput(voter, modelInput, fail.violations, fail.passages);
  if (!decisionInput)
    return { ...fail, warnings: [...fail.warnings, `There are too many findings for ${model} to confirm.`] };
  const second = (await decideFromParts({ ...voter, followsUp: false }, [decisionInput])).get(modelInput);
  const places = listSome(fail.violations.map(({ path, line }) => (line === null ? path : `${path}:${line}`)));

  if (!second || (second.incomplete !== undefined && second.violations.length === 0)) {
    return {
      ...fail,
      violations: [],
      incomplete: `The fail at ${places} awaits confirmation by ${model}. ${second?.incomplete}`,
    };
  }
  const agreed = second.violations.length > 0;
  const warnings = agreed
    ? fail.warnings
    : [...fail.warnings, `${model} cleared what the first model found at ${places}.`];
  return {
    ...fail,
    ...second,
    incomplete: fail.incomplete ?? second.incomplete,
    warnings,
    confirmation: { model, agreed },
  };
}
