import { setMaxListeners } from "node:events";
import pLimit from "p-limit";
import { type Delivery, slugOfDelivery } from "../../adapters/forges/webhook.js";
import { count } from "../../util/text.js";
import type { WatchContext } from "./context.js";
import { lockState } from "./lock.js";
import { WatchedRepository, type WatchTarget } from "./repository.js";
import { type ListenOptions, serve } from "./server.js";
import { WakeableTimer } from "./wakeable-timer.js";

export interface WatchOptions extends Omit<WatchContext, "jobs" | "budget"> {
  /** The most reviews posted in one interval, or with `once` in all. */
  maxPrs?: number;
  jobs?: number;
  listening?: ListenOptions;
}

const DEFAULT_JOBS = 4;
/** The shortest pause between polls. One push causes a burst of webhooks, and the bot's own writes cause more. */
const MIN_PAUSE_MS = 1000;

/**
 * Watches the repositories until `signal` aborts, each in its own loop. With `once`, resolves to false if the round had
 * a failure. Rejects when it cannot start, or loses its lock.
 */
export async function watch(targets: readonly WatchTarget[], options: WatchOptions): Promise<boolean> {
  const { once, maxPrs = Number.POSITIVE_INFINITY, intervalMs, listening, stateDir, warn } = options;
  const lost = new AbortController();
  const signal = AbortSignal.any([options.signal, lost.signal]);
  setMaxListeners(0, signal);
  const context = { ...options, signal, jobs: pLimit(options.jobs ?? DEFAULT_JOBS), budget: { left: maxPrs } };
  const loops = targets.map((one) => ({ repository: new WatchedRepository(one, context), timer: new WakeableTimer() }));
  const repositories = loops.map(({ repository }) => repository);

  const deliver = (delivery: Delivery) => {
    const slug = slugOfDelivery(delivery)?.toLowerCase();
    for (const { repository, timer } of loops) {
      if (slug !== undefined && slug !== repository.slug.toLowerCase()) continue;
      repository.schedule.resumeMatching((commit) => delivery.body.includes(commit));
      timer.wake();
    }
  };
  const run = async ({ repository, timer }: (typeof loops)[number]) => {
    do {
      await repository.poll();
      if (!once) await timer.sleep(MIN_PAUSE_MS, intervalMs, signal);
    } while (!once && !signal.aborted);
  };

  const unlock = await lockState(stateDir, (error) => lost.abort(error));
  const refill = once ? undefined : setInterval(() => Object.assign(context.budget, { left: maxPrs }), intervalMs);
  let server: Awaited<ReturnType<typeof serve>> | undefined;
  try {
    server = listening && (await serve(listening, { deliver, health: () => healthOf(repositories, signal) }));
    if (server)
      warn(`Listening on ${server.url}${listening?.secret ? "" : ", for /health only: no webhook secret is set"}.`);
    if (!once) warn(`Watching ${count(targets.length, "repository", "repositories")}, every ${intervalMs / 1000} s.`);
    await Promise.all(loops.map(run));
  } finally {
    clearInterval(refill);
    server?.close();
    await unlock();
  }
  lost.signal.throwIfAborted();
  return !once || repositories.every(({ lastPoll }) => lastPoll?.isOk);
}

/** The health check may be public through the same proxy as the webhook, so it includes no error messages. */
function healthOf(repositories: readonly WatchedRepository[], signal: AbortSignal) {
  const failing = repositories.filter(({ lastPoll }) => lastPoll?.isOk === false).length;
  const running = failing === 0 ? "ok" : failing < repositories.length ? "degraded" : "failing";
  const status = signal.aborted ? "stopping" : running;
  const rows = repositories.map(({ slug, lastPoll }) => ({
    repository: slug,
    ok: lastPoll?.isOk ?? null,
    last_poll: lastPoll && new Date(lastPoll.at).toISOString(),
  }));
  return { isOk: status === "ok" || status === "degraded", body: { status, repositories: rows } };
}
