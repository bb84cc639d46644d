import { sum } from "../../../util/collections.js";
import { digestOf } from "../../../util/digest.js";
import { undecided, type Verdict } from "../../verdict.js";
import { placeOf } from "../verdict/verify.js";
import { calibrator, type KnownCase } from "./calibrate.js";
import { type ConfirmedJudgement, confirm } from "./confirm.js";
import { type JudgeConfig, voterOf, votesFor } from "./judge-config.js";
import { judgeOnce } from "./judge-once.js";
import { gradeOf, type Judgement } from "./judgement.js";
import type { ModelInput } from "./model-input.js";
import { countVotes } from "./votes.js";

export type { JudgeConfig };

const NO_EVIDENCE = "This pass has no verified evidence: the model quoted nothing that supports it.";

/**
 * Has a model judge each invariant, by a majority of the votes. If there is a confirming model, it reviews each fail.
 * A model has to get an invariant's `knownCases` right, or it cannot pass that invariant.
 */
export async function judge(
  modelInputs: readonly ModelInput[],
  given: JudgeConfig,
  knownCases: ReadonlyMap<string, readonly KnownCase[]> = new Map(),
): Promise<Map<ModelInput, Verdict>> {
  const input = digestOf(modelInputs.map(({ ruleKey, scopeKey }) => [ruleKey, scopeKey]));
  const judgeConfig = { ...given, cache: given.cache.forInput?.(input) ?? given.cache };
  const { dispatcher, explore, confirmer } = judgeConfig;
  const idOf = (modelInput: ModelInput) => modelInput.subject.invariant.id;
  const votesOf = (modelInput: ModelInput) => votesFor(judgeConfig, modelInput);
  const casesOf = (modelInput: ModelInput) => knownCases.get(idOf(modelInput)) ?? [];
  const announce = (state: "reading" | "deciding") => (some: readonly ModelInput[]) => {
    for (const modelInput of some) judgeConfig.onState?.(idOf(modelInput), state);
  };

  const needsConfirming = (modelInput: ModelInput, judgement: Judgement) =>
    gradeOf(judgement) === "fail" && !judgement.isWaiting && modelInput.subject.invariant.severity === "error";
  const cast = new Map<ModelInput, Judgement[]>();
  const onJudged = (modelInput: ModelInput, vote: Judgement) => {
    const votes = [...(cast.get(modelInput) ?? []), vote];
    cast.set(modelInput, votes);
    if (votes.length < votesOf(modelInput)) return;
    const { judgement } = countVotes(votes);
    const awaitsKnownCases = gradeOf(judgement) === "pass" && casesOf(modelInput).length > 0;
    const isFinal = !awaitsKnownCases && (!confirmer || !needsConfirming(modelInput, judgement));
    judgeConfig.onState?.(idOf(modelInput), isFinal ? gradeOf(judgement) : "deciding");
  };

  const earlierRequests = dispatcher.planned.length;
  announce("reading")(modelInputs);
  const calibrate = calibrator(voterOf(judgeConfig, 0));
  const [doubts, ...rounds] = await Promise.all([
    Promise.all(modelInputs.map((modelInput) => calibrate(casesOf(modelInput)))),
    ...Array.from({ length: Math.max(0, ...modelInputs.map(votesOf)) }, (_, vote) => {
      const voting = modelInputs.filter((modelInput) => vote < votesOf(modelInput));
      return judgeOnce(voterOf(judgeConfig, vote), voting, { explore, onRead: announce("deciding"), onJudged });
    }),
  ]);

  const confirming = voterOf({ ...judgeConfig, ...(confirmer && { backend: confirmer.backend }) }, 0);
  const calibrateConfirmer = calibrator(confirming);
  const confirmed = async (modelInput: ModelInput, fail: Judgement, model: string) => {
    const second = await confirm(confirming, model, modelInput, fail);
    const upheld = new Set(second.violations.map(placeOf));
    // To clear a violation is to pass that code.
    const hasCleared = second.incomplete === undefined && fail.violations.some((one) => !upheld.has(placeOf(one)));
    const doubt = hasCleared ? await calibrateConfirmer(casesOf(modelInput)) : undefined;
    return doubt ? { ...second, incomplete: `${model} cleared a violation. ${doubt}` } : second;
  };

  const verdicts = modelInputs.map(async (modelInput, index): Promise<[ModelInput, Verdict]> => {
    const { judgement, votes } = countVotes(rounds.flatMap((round) => round.get(modelInput) ?? []));
    const final =
      confirmer && needsConfirming(modelInput, judgement)
        ? await confirmed(modelInput, judgement, confirmer.model)
        : judgement;
    const wasAsked = dispatcher.planned.slice(earlierRequests).some(({ ids }) => ids.includes(idOf(modelInput)));
    // A doubted model's fail is marked too, because a baseline or --changed could turn it into a pass.
    const incomplete = final.incomplete ?? doubts[index];
    const verdict = { ...toVerdict(modelInput, { ...final, incomplete }), ...(votesOf(modelInput) > 1 && { votes }) };
    judgeConfig.onState?.(idOf(modelInput), verdict.grade);
    return [modelInput, { ...verdict, cached: verdict.grade !== "error" && !wasAsked }];
  });
  return new Map(await Promise.all(verdicts));
}

function toVerdict(modelInput: ModelInput, judgement: ConfirmedJudgement): Verdict {
  const { violations, support, rationale, incomplete, mode, parts, isFromEdit, confirmation } = judgement;
  const grade = gradeOf(judgement);
  const warnings = [...judgement.warnings, ...(grade === "pass" && support.length === 0 ? [NO_EVIDENCE] : [])];
  const shared = { warnings, not_sent: modelInput.omitted };
  if (grade === "error") return { ...undecided(incomplete ?? ""), ...shared };
  const sources = [...modelInput.sources.values()];
  const read = {
    mode,
    files: sources.length,
    bytes: sum(sources, ({ bytes }) => bytes),
    parts,
    paths: [...modelInput.sources.keys()],
    ...(isFromEdit && { from_edit: true }),
  };
  return { grade, rationale, findings: violations, support, incomplete, read, confirmation, ...shared };
}
