import type { Backend } from "../../../adapters/models/backend.js";
import type { Progress } from "../../../core/report/progress.js";
import type { Cache } from "../../../util/cache/cache.js";
import { sum } from "../../../util/collections.js";
import { undecided, type Verdict } from "../../verdict.js";
import { type ConfirmedJudgement, confirm } from "./confirm.js";
import type { Dispatcher } from "./dispatch.js";
import { judgeOnce } from "./judge-once.js";
import { gradeOf, type Judgement } from "./judgement.js";
import type { ModelInput } from "./model-input.js";
import type { Voter } from "./voter.js";
import { countVotes } from "./votes.js";

/** The models that judge, and the settings that they run with. */
export interface JudgeConfig {
  backend: Backend;
  confirmer?: { backend: Backend; model: string };
  dispatcher: Dispatcher;
  cache: Cache;
  budget: number;
  explore: boolean;
  /** Overrides each invariant's own number. */
  votes?: number;
  /** Makes this judgement independent of others of the same content, cached ones included. */
  trial?: string;
  onState?(id: string, state: Progress["invariants"][number]["state"]): void;
}

/**
 * Has a model judge each invariant, by a majority of the votes. If there is a confirming model, it reviews each fail.
 */
export async function judge(
  modelInputs: readonly ModelInput[],
  judgeConfig: JudgeConfig,
): Promise<Map<ModelInput, Verdict>> {
  const { dispatcher, cache, budget, explore, confirmer } = judgeConfig;
  const idOf = (modelInput: ModelInput) => modelInput.subject.invariant.id;
  const votesOf = (modelInput: ModelInput) => judgeConfig.votes ?? modelInput.subject.invariant.votes;
  const voterOf = (backend: Backend, vote: number): Voter => ({
    backend,
    dispatcher,
    cache,
    budget,
    sample: `${judgeConfig.trial ?? ""}${vote}`,
  });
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
    const isFinal = !confirmer || !needsConfirming(modelInput, judgement);
    judgeConfig.onState?.(idOf(modelInput), isFinal ? gradeOf(judgement) : "deciding");
  };

  const earlierRequests = dispatcher.planned.length;
  announce("reading")(modelInputs);
  const rounds = await Promise.all(
    Array.from({ length: Math.max(0, ...modelInputs.map(votesOf)) }, (_, vote) => {
      const voting = modelInputs.filter((modelInput) => vote < votesOf(modelInput));
      return judgeOnce(voterOf(judgeConfig.backend, vote), voting, { explore, onRead: announce("deciding"), onJudged });
    }),
  );

  const verdicts = modelInputs.map(async (modelInput): Promise<[ModelInput, Verdict]> => {
    const { judgement, votes } = countVotes(rounds.flatMap((round) => round.get(modelInput) ?? []));
    const final =
      confirmer && needsConfirming(modelInput, judgement)
        ? await confirm(voterOf(confirmer.backend, 0), confirmer.model, modelInput, judgement)
        : judgement;
    const wasAsked = dispatcher.planned.slice(earlierRequests).some(({ ids }) => ids.includes(idOf(modelInput)));
    const verdict = { ...toVerdict(modelInput, final), ...(votesOf(modelInput) > 1 && { votes }) };
    judgeConfig.onState?.(idOf(modelInput), verdict.grade);
    return [modelInput, { ...verdict, cached: verdict.grade !== "error" && !wasAsked }];
  });
  return new Map(await Promise.all(verdicts));
}

function toVerdict(modelInput: ModelInput, judgement: ConfirmedJudgement): Verdict {
  const { violations, passages, rationale, incomplete, mode, parts, warnings, confirmation } = judgement;
  const grade = gradeOf(judgement);
  const shared = { warnings, not_sent: modelInput.omitted };
  if (grade === "error") return { ...undecided(incomplete ?? ""), ...shared };
  const sources = [...modelInput.sources.values()];
  const read = {
    mode,
    files: sources.length,
    bytes: sum(sources, ({ bytes }) => bytes),
    parts,
    paths: [...modelInput.sources.keys()],
  };
  return {
    grade,
    rationale,
    findings: violations,
    support: passages,
    incomplete: incomplete,
    read,
    confirmation,
    ...shared,
  };
}
