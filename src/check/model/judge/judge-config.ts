import type { Backend } from "../../../adapters/models/backend.js";
import type { Progress } from "../../../core/report/progress.js";
import type { Cache } from "../../../util/cache/cache.js";
import type { Dispatcher } from "./dispatch.js";
import type { ModelInput } from "./model-input.js";
import type { Voter } from "./voter.js";

/** The models that judge, and the settings that they run with. */
export interface JudgeConfig {
  backend: Backend;
  confirmer?: { backend: Backend; model: string };
  dispatcher: Dispatcher;
  cache: Cache;
  budget: number;
  explore: boolean;
  /** The effective value of the spec's `strict`. */
  strict?: boolean;
  numbersEveryLine?: boolean;
  /** False to send full requests, even where an earlier verdict could be built on. */
  followsUp?: boolean;
  /** Overrides each invariant's own number. */
  votes?: number;
  /** Makes this judgement independent of others of the same content, cached ones included. */
  trial?: string;
  onState?(id: string, state: Progress["invariants"][number]["state"]): void;
}

export function voterOf(judgeConfig: JudgeConfig, vote: number): Voter {
  const { backend, dispatcher, cache, budget, trial = "" } = judgeConfig;
  const { strict = false, numbersEveryLine = false, followsUp = true } = judgeConfig;
  return { backend, dispatcher, cache, budget, strict, numbersEveryLine, followsUp, sample: `${trial}${vote}` };
}

export function votesFor(judgeConfig: JudgeConfig, modelInput: ModelInput): number {
  return judgeConfig.votes ?? modelInput.subject.invariant.votes;
}
