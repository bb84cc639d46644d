import type { Progress } from "../../core/report/progress.js";
import { plainProgress } from "./plain.js";

export interface ProgressDisplay {
  update(progress: Progress): void;
  /** Leaves the terminal as it was found. Await it before printing anything else. */
  stop(): Promise<void>;
}

/** Shows a run's progress on stderr: live on a terminal, and as a few plain lines anywhere else. */
export function showProgress(): ProgressDisplay {
  if (!canRedraw()) return { update: plainProgress(), stop: async () => {} };
  const started = Date.now();
  let latest: Progress;
  let isStopped = false;
  let opening: Promise<(() => void) | undefined> | undefined;
  const open = async () => {
    const { openLiveView } = await import("./view.js");
    return isStopped ? undefined : openLiveView(() => latest, started);
  };
  return {
    update(progress) {
      latest = progress;
      // The check must go on even if the live view fails to load.
      if (!isStopped) opening ??= open().catch(() => undefined);
    },
    async stop() {
      isStopped = true;
      (await opening)?.();
    },
  };
}

/** Some CI runners give a job a terminal, but keep every frame in the log. */
function canRedraw({ stderr, env } = process): boolean {
  const isCi = [env.CI, env.CONTINUOUS_INTEGRATION].some((value) => !["0", "false"].includes(value ?? "0"));
  return stderr.isTTY === true && env.TERM !== "dumb" && !isCi && env.INK_SCREEN_READER !== "true";
}
