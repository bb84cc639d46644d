import { onTestFinished, vi } from "vitest";
import { openForge } from "../../../src/adapters/forges/connect.js";
import { type WatchOptions, watch } from "../../../src/gate/watch/watch.js";
import type { HostedRepo } from "../../stand-ins/forge/repo.js";
import { BIN, start } from "../../support/cli.js";
import { scratchFolder } from "../../support/repo.js";
import type { ReviewedRepo } from "../review/reviewed-repo.js";

export function eventually<T>(look: () => T | Promise<T>): Promise<T> {
  return vi.waitFor(look, { timeout: 60_000, interval: 100 });
}

/** Runs `watch` in this process, always with the same state folder. */
export function watcher({ token, forge, repo, warn }: ReviewedRepo, repos: readonly HostedRepo[] = [repo]) {
  const stateDir = scratchFolder();
  const said: string[] = [];
  const run = (options: Partial<WatchOptions>) => {
    const stop = new AbortController();
    const served = Promise.all(
      repos.map(async ({ slug, bare }) => {
        return {
          forge: await openForge({ ...forge.location, slug }, token, { retryDelayMs: 1 }),
          token,
          remote: bare.path,
        };
      }),
    );
    const review = { judge: { cache: false, env: {} } };
    const log = (line: string) => void said.push(line);
    const done = served.then((targets) =>
      watch(targets, { stateDir, intervalMs: 3_600_000, review, signal: stop.signal, log, warn, ...options }),
    );
    const end = () => {
      stop.abort();
      return done;
    };
    onTestFinished(() =>
      end().then(
        () => {},
        () => {},
      ),
    );
    return { done, end };
  };
  return { stateDir, said, run, once: (options: Partial<WatchOptions> = {}) => run({ once: true, ...options }).done };
}

/** Starts the binary outside any clone, with a token for each forge. Git reaches their repositories through `insteadOf`. */
export function spawnWatch(
  given: ReviewedRepo | ReviewedRepo[],
  stateDir: string,
  args: string[],
  more: NodeJS.ProcessEnv = {},
) {
  const setups = [given].flat();
  const env: NodeJS.ProcessEnv = {
    INVARIANTS_FORGE: setups[0]?.server.kind,
    GIT_CONFIG_COUNT: `${setups.length}`,
    ...more,
  };
  const served = setups.flatMap(({ repo, token }, at) => {
    env[`GIT_CONFIG_KEY_${at}`] = `url.${repo.bare.path}.insteadOf`;
    env[`GIT_CONFIG_VALUE_${at}`] = `${repo.url}.git`;
    env[`TOKEN_${at}`] = token;
    return [repo.url, "--token-env", `${new URL(repo.url).host}=TOKEN_${at}`];
  });
  const command = [BIN, "watch", ...served, "--state-dir", stateDir, ...args];
  const started = start(process.execPath, command, { cwd: scratchFolder(), env });
  onTestFinished(() => void started.child.kill("SIGKILL"));
  return started;
}
