import type { Backend } from "../../../adapters/models/backend.js";
import type { Cache } from "../../../util/cache/cache.js";
import { digestOf } from "../../../util/digest.js";
import { weightOf } from "../prompt/source.js";
import type { Dispatcher } from "./dispatch.js";
import type { ModelInput } from "./model-input.js";

/** The source of one independent vote: a model, and which of its samples this is. */
export interface Voter {
  backend: Backend;
  sample: string;
  dispatcher: Dispatcher;
  cache: Cache;
  /** The most bytes of source and context in one request. */
  budget: number;
  /** Whether an answer needs the prompt's codes, and a pass needs evidence. */
  strict: boolean;
  numbersEveryLine: boolean;
  /** Whether a request may build on an earlier verdict, and show only what has changed since. */
  followsUp: boolean;
}

/** The cache key of this voter's answer about some content. */
export function keyOf(voter: Voter, modelInput: ModelInput, ...content: unknown[]): string {
  return digestOf(
    voter.backend.identity,
    voter.sample,
    voter.strict,
    voter.numbersEveryLine,
    modelInput.ruleKey,
    content,
  );
}

/** The bytes of the budget that are left after the context files. */
export function roomFor(voter: Voter, modelInput: ModelInput): number {
  return voter.budget - weightOf(modelInput.context);
}
