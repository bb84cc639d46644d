import { requireToken } from "../../../gate/review/reviewer.js";
import type { ListenOptions } from "../../../gate/watch/server.js";
import { watch } from "../../../gate/watch/watch.js";
import { UserError } from "../../../util/errors.js";
import { variable } from "../../../util/process/environment.js";
import { stateFolder } from "../../../util/state.js";
import { printLine } from "../merge/rows.js";
import {
  connectWithToken,
  fetchUrlFor,
  forgeTokensFromFlags,
  judgeOptionsOf,
  locationsOf,
  type ReviewerFlags,
  warn,
} from "./access.js";

interface Flags extends ReviewerFlags {
  once?: boolean;
  interval?: number;
  maxPrs?: number;
  jobs?: number;
  drafts?: boolean;
  labels?: boolean;
  stateDir?: string;
  port?: number;
  host?: string;
  webhookSecretEnv?: string;
}

const SECRET_VARIABLE = "INVARIANTS_WEBHOOK_SECRET";
/** After a stop, a review that is being posted gets this long to finish. */
const GRACE_MS = 20_000;

export async function runWatch(names: string[], flags: Flags): Promise<void> {
  const { once, interval = 60, maxPrs, jobs, drafts, labels, login, dryRun } = flags;
  const listening = listeningOf(flags);
  const [stop, abortRequests] = [new AbortController(), new AbortController()];
  const locations = await locationsOf(names, flags, "invariants watch");
  const tokens = forgeTokensFromFlags(locations, flags);
  const targets = [];
  for (const location of locations) {
    const { forge, token } = await connectWithToken(location, tokens, flags, abortRequests.signal);
    requireToken(forge);
    targets.push({ forge, token, remote: await fetchUrlFor(location, flags, locations.length === 1) });
  }

  const onSignal = () => {
    if (stop.signal.aborted) return abortRequests.abort();
    warn("Stopping. A review that is being posted is finished first.");
    stop.abort();
    setTimeout(() => abortRequests.abort(), GRACE_MS).unref();
  };
  process.on("SIGTERM", onSignal).on("SIGINT", onSignal).on("SIGHUP", onSignal);
  const succeeded = await watch(targets, {
    ...{ once, maxPrs, jobs, drafts, labels, login, listening },
    stateDir: stateFolder(process.env, flags.stateDir),
    intervalMs: interval * 1000,
    review: { judge: judgeOptionsOf(flags, flags.webhookSecretEnv ?? SECRET_VARIABLE), dryRun },
    signal: stop.signal,
    log: printLine,
    warn,
  });
  process.exitCode = succeeded ? 0 : 2;
}

function listeningOf({ port, host, webhookSecretEnv }: Flags): ListenOptions | undefined {
  const secret = variable(process.env, webhookSecretEnv ?? SECRET_VARIABLE);
  if (webhookSecretEnv !== undefined && !secret) {
    throw new UserError("The variable that --webhook-secret-env names is not set.");
  }
  if (port !== undefined) return { port, host, secret };
  if (host === undefined && webhookSecretEnv === undefined) return undefined;
  throw new UserError("--host and --webhook-secret-env need a port. Add --port.");
}
