import type { Backend } from "../backend/backend.js";
import { digestOf } from "../base/digest.js";
import type { Cache } from "../cache/cache.js";
import { weightOf } from "../prompt/source.js";
import type { Brief } from "./brief.js";
import type { Dispatcher } from "./dispatch.js";

/** One independent opinion: a model, and which of its samples this is. */
export interface Reader {
  backend: Backend;
  sample: string;
  dispatcher: Dispatcher;
  cache: Cache;
  /** The most bytes of source and context in one request. */
  budget: number;
}

/** The cache key of this reader's answer about some content. */
export function keyOf(reader: Reader, brief: Brief, ...content: unknown[]): string {
  return digestOf(reader.backend.identity, reader.sample, brief.ruleKey, content);
}

/** What the context leaves of the budget. */
export function roomFor(reader: Reader, brief: Brief): number {
  return reader.budget - weightOf(brief.context);
}
