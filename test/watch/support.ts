import { onTestFinished, vi } from "vitest";
import { openForge } from "../../src/forge/connect.js";
import { type WatchOptions, watch } from "../../src/watch/watch.js";
import type { Site } from "../review/site.js";
import { BOT } from "../review/site.js";
import type { HostedRepo } from "../stand-ins/forge/repo.js";
import { BIN, start } from "../support/cli.js";
import { scratchFolder } from "../support/repo.js";

export function eventually<T>(look: () => T | Promise<T>): Promise<T> {
  return vi.waitFor(look, { timeout: 60_000, interval: 100 });
}

/** Runs `watch` in this process, always with the same state folder. */
export function watcher({ server, forge, repo, warn }: Site, repos: readonly HostedRepo[] = [repo]) {
  const stateDir = scratchFolder();
  const said: string[] = [];
  const { token } = server.user(BOT);
  const run = (options: Partial<WatchOptions>) => {
    const stop = new AbortController();
    const served = repos.map(({ slug, bare }) => {
      return { forge: openForge({ ...forge.location, slug }, token, { retryDelayMs: 1 }), token, remote: bare.path };
    });
    const review = { judge: { cache: false, env: {} } };
    const say = (line: string) => void said.push(line);
    const done = watch(served, { stateDir, intervalMs: 3_600_000, review, signal: stop.signal, say, warn, ...options });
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

/** Starts the binary outside any clone. Git reaches the bare repository through `insteadOf`. */
export function spawnWatch({ repo, env }: Site, stateDir: string, args: string[], more: NodeJS.ProcessEnv = {}) {
  const redirect = {
    GIT_CONFIG_COUNT: "1",
    GIT_CONFIG_KEY_0: `url.${repo.bare.path}.insteadOf`,
    GIT_CONFIG_VALUE_0: `${repo.url}.git`,
  };
  const started = start(process.execPath, [BIN, "watch", repo.slug, "--state-dir", stateDir, ...args], {
    cwd: scratchFolder(),
    env: { ...env, ...redirect, ...more },
  });
  onTestFinished(() => void started.child.kill("SIGKILL"));
  return started;
}
