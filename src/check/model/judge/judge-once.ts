import { groupBy } from "../../../util/collections.js";
import { formatBytes } from "../../../util/text.js";
import { weightOf } from "../prompt/source.js";
import { inBatches } from "./ask-and-verify.js";
import { readCache, writeCache } from "./cache.js";
import { judgeInParts } from "./judge-in-parts.js";
import { judgeByExploring, judgeWhole } from "./judge-whole.js";
import { failedJudgement, type Judgement } from "./judgement.js";
import type { ModelInput } from "./model-input.js";
import { keyOf, roomFor, type Voter } from "./voter.js";

type Method = Pick<Judgement, "mode" | "parts" | "warnings" | "isFromEdit">;

export interface JudgingStrategy {
  explore: boolean;
  /** Called when these invariants' parts are read, and only the decision is left. */
  onRead?(modelInputs: readonly ModelInput[]): void;
  /** Called as soon as an invariant has its judgement, while others may still wait for theirs. */
  onJudged?(modelInput: ModelInput, judgement: Judgement): void;
}

/** One voter's judgement of each invariant: from the cache, from a single request, or by reading the scope in parts. */
export async function judgeOnce(
  voter: Voter,
  modelInputs: readonly ModelInput[],
  strategy: JudgingStrategy,
): Promise<Map<ModelInput, Judgement>> {
  const judgements = new Map<ModelInput, Judgement>();
  const slotOf = (modelInput: ModelInput) => ({
    modelInput,
    key: keyOf(voter, modelInput, "scope", modelInput.scopeKey, voter.budget, strategy.explore),
    excerpts: [],
  });
  const settle = (modelInput: ModelInput, judgement: Judgement) => {
    judgements.set(modelInput, judgement);
    strategy.onJudged?.(modelInput, judgement);
  };
  const keep = (judged: Iterable<[ModelInput, Judgement]>) => {
    for (const [modelInput, judgement] of judged) {
      const { mode, parts, warnings, isFromEdit } = judgement;
      writeCache<Method>(voter, slotOf(modelInput), judgement, { mode, parts, warnings, isFromEdit });
      settle(modelInput, judgement);
    }
  };

  const small: ModelInput[] = [];
  const large: ModelInput[] = [];
  for (const modelInput of modelInputs) {
    const cached = readCache<Method>(voter, slotOf(modelInput));
    if (cached) settle(modelInput, { ...cached, ...cached.extra });
    else if (roomFor(voter, modelInput) < voter.budget / 4)
      settle(modelInput, failedJudgement(describeHugeContext(modelInput)));
    else if (strategy.explore || weightOf([...modelInput.sources.values()]) <= roomFor(voter, modelInput))
      small.push(modelInput);
    else large.push(modelInput);
  }

  const judgeBatch = strategy.explore ? judgeByExploring : judgeWhole;
  const sameInput = [...groupBy(small, (modelInput) => modelInput.scopeKey + modelInput.contextKey).values()];
  const atOnce = sameInput.flatMap(inBatches).map((batch) => judgeBatch(voter, batch).then(keep));
  await Promise.all([...atOnce, judgeInParts(voter, large, () => strategy.onRead?.(large)).then(keep)]);
  return judgements;
}

function describeHugeContext(modelInput: ModelInput): string {
  const size = formatBytes(weightOf(modelInput.context));
  return `The context takes ${size}, over three quarters of a request. List fewer files in "context", or raise --budget.`;
}
