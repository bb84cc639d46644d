// The one place where the real backends, cache and dispatcher are built and joined.

import { type Backend, BackendError } from "../adapters/models/backend.js";
import { EXPLORING_BACKEND_NAMES } from "../adapters/models/backends.js";
import { loadPrice } from "../adapters/models/prices.js";
import { HOW_TO_GET_A_MODEL, selectBackend } from "../adapters/models/select.js";
import type { Progress } from "../core/report/progress.js";
import type { ModelSettings } from "../core/spec/spec.js";
import { type Cache, memoryCache } from "../util/cache/cache.js";
import { UserError } from "../util/errors.js";
import { ownKeyMasker } from "../util/masking/mask.js";
import { type CostLimit, costLimitOf } from "./model/judge/cost-limit.js";
import { Dispatcher } from "./model/judge/dispatch.js";
import type { JudgeConfig } from "./model/judge/judge.js";
import type { CheckOptions } from "./options.js";
import type { Root } from "./root.js";
import { openStorage, type Storage } from "./storage.js";

/** About 50,000 tokens, which leaves room to think in a window of 128,000. */
const DEFAULT_BUDGET = 160_000;
const DEFAULT_CONCURRENCY = 4;

export interface SessionOptions extends CheckOptions {
  /** Plan the requests and send none. */
  dryRun?: boolean;
  /** In place of `maxCost`, where several checks count against one limit. */
  costLimit?: CostLimit;
}

export interface Session extends Storage {
  cache: Cache;
  dispatcher: Dispatcher;
  /** Null when there is no model to ask. */
  judgeConfig: JudgeConfig | null;
  /** Trims the cache, and lists the requests that the answer folder has no answer for. */
  close(): void;
}

/** Lets a dry run plan its requests, and price them, on a machine that has no backend. */
function missingBackend(model: string | undefined): Backend {
  return {
    identity: model ?? "none",
    canExplore: true,
    loadPrice: () => loadPrice({ model }),
    ask: () => Promise.reject(new BackendError(HOW_TO_GET_A_MODEL)),
  };
}

export async function openSession(root: Root, settings: ModelSettings, options: SessionOptions): Promise<Session> {
  const { env = process.env, maxTokens, dryRun, signal, log, explore = false } = options;
  const costLimit = costLimitOf(options);
  const storage = await openStorage(root, options);
  const cache = storage.disk ?? memoryCache();
  const states = new Map<string, Progress["invariants"][number]["state"]>();
  const onChange = () => {
    const { planned, finished, countsById, usage } = dispatcher;
    if (planned.length === 0 || dryRun || storage.answerFolder) return;
    const invariants = [...states].map(([id, state]) => ({ id, state }));
    options.onProgress?.({
      invariants,
      requests: { done: finished, total: planned.length },
      requestsById: Object.fromEntries(countsById),
      usage: { ...usage },
    });
  };
  const concurrency = inRange(
    "--concurrency",
    options.concurrency ?? (env.INVARIANTS_CONCURRENCY || DEFAULT_CONCURRENCY),
    1,
    64,
  );
  const maskOwnKeys = ownKeyMasker(env);
  const dispatcher = new Dispatcher({ concurrency, maxTokens, costLimit, dryRun, maskOwnKeys, signal, log, onChange });

  const choose = (model: string | undefined) =>
    storage.answerFolder ?? selectBackend({ ...options, cwd: root.root, model }, settings);
  const named = options.model ?? (env.INVARIANTS_MODEL?.trim() || settings.name);
  const backend = options.exactOnly ? null : (choose(options.model) ?? (dryRun ? missingBackend(named) : null));
  if (explore && backend && !backend.canExplore)
    throw new UserError(`--explore needs an agent. Add --backend ${EXPLORING_BACKEND_NAMES.join(" or --backend ")}.`);
  const model = options.confirmModel ?? (env.INVARIANTS_CONFIRM_MODEL?.trim() || settings.confirm);

  const judgeConfig = backend && {
    backend,
    confirmer: model ? { model, backend: choose(model) ?? backend } : undefined,
    dispatcher,
    cache: options.cache === false ? cache : (storage.answerFolder?.cache ?? cache),
    budget: inRange("--budget", options.budget ?? (env.INVARIANTS_BUDGET || DEFAULT_BUDGET), 2000, 4_000_000),
    explore,
    numbersEveryLine: numbersEveryLine(env, backend),
    votes: options.votes === undefined ? undefined : inRange("--votes", options.votes, 1, 9),
    onState(id: string, state: Progress["invariants"][number]["state"]) {
      states.set(id, state);
      onChange();
    },
  };
  // An unknown price must stop the run before anything is spent, even if it is only the confirming model's.
  if (judgeConfig && costLimit) {
    for (const one of [judgeConfig, judgeConfig.confirmer]) if (one) await dispatcher.spending.priceOf(one.backend);
  }
  const close = () => {
    storage.disk?.trim();
    storage.answerFolder?.writePending();
  };
  return { ...storage, cache, dispatcher, judgeConfig, close };
}

function numbersEveryLine({ INVARIANTS_LINE_NUMBERS: given }: NodeJS.ProcessEnv, backend: Backend): boolean {
  const value = given?.trim().toLowerCase() || (backend.needsEveryLineNumber ? "all" : "sparse");
  if (value === "all" || value === "sparse") return value === "all";
  throw new UserError(`INVARIANTS_LINE_NUMBERS is ${given}. Set it to "all" or "sparse".`);
}

function inRange(name: string, given: number | string, least: number, most: number): number {
  const value = Number(given);
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  throw new UserError(`${name} is ${given}. Give a whole number from ${least} to ${most}.`);
}
