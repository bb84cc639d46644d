import { groupBy } from "../../../util/collections.js";
import { formatBytes } from "../../../util/text.js";
import { wholeOf } from "../prompt/excerpt.js";
import { listFiles } from "../prompt/listing.js";
import { weightOf } from "../prompt/source.js";
import { askAndVerify, inBatches } from "./ask-and-verify.js";
import { readCache, writeCache } from "./cache.js";
import { listingOf } from "./decision-input.js";
import { judgeInParts } from "./judge-in-parts.js";
import { failedJudgement, type Judgement } from "./judgement.js";
import type { ModelInput } from "./model-input.js";
import { keyOf, roomFor, type Voter } from "./voter.js";

type Method = Pick<Judgement, "mode" | "parts" | "quoted" | "warnings">;

export interface JudgingStrategy {
  explore: boolean;
  /** Called when these invariants' parts are read, and only the decision is left. */
  onRead(modelInputs: readonly ModelInput[]): void;
  /** Called as soon as an invariant has its judgement, while others may still wait for theirs. */
  onJudged(modelInput: ModelInput, judgement: Judgement): void;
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
    strategy.onJudged(modelInput, judgement);
  };
  const keep = (modelInput: ModelInput, judgement: Judgement) => {
    const { mode, parts, quoted, warnings } = judgement;
    writeCache<Method>(voter, slotOf(modelInput), judgement, { mode, parts, quoted, warnings });
    settle(modelInput, judgement);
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

  const sameInput = [...groupBy(small, (modelInput) => modelInput.scopeKey + modelInput.contextKey).values()];
  const atOnce = sameInput.flatMap((group) =>
    inBatches(group).map(async (batch) => {
      const shown = showAtOnce(group[0], roomFor(voter, group[0]), strategy.explore);
      const mode = strategy.explore ? "explored" : "whole";
      for (const [{ modelInput }, answer] of await askAndVerify(
        voter,
        batch.map((modelInput) => ({ modelInput })),
        shown,
      )) {
        keep(modelInput, { ...answer, mode, parts: 1, quoted: [], warnings: [] });
      }
    }),
  );
  const inParts = judgeInParts(voter, large, () => strategy.onRead(large)).then((judged) => {
    for (const [modelInput, judgement] of judged) keep(modelInput, judgement);
  });
  await Promise.all([...atOnce, inParts]);
  return judgements;
}

function showAtOnce(modelInput: ModelInput, room: number, explore: boolean) {
  if (explore) return { stage: "explore", excerpts: [], listing: listingOf(modelInput, room) } as const;
  const excerpts = [...modelInput.sources.values()].map(wholeOf);
  return { stage: "whole", excerpts, listing: listFiles([], modelInput.omitted, room / 4) } as const;
}

function describeHugeContext(modelInput: ModelInput): string {
  const size = formatBytes(weightOf(modelInput.context));
  return `The context takes ${size}, over three quarters of a request. List fewer files in "context", or raise --budget.`;
}
