import { homedir } from "node:os";
import { isAbsolute, join } from "node:path";

/** Where we keep what must outlive a run and is no cache. It is the user's, and outside any repository. */
export function stateFolder(env: NodeJS.ProcessEnv): string {
  const standard = env.XDG_STATE_HOME ?? env.LOCALAPPDATA ?? "";
  return join(isAbsolute(standard) ? standard : join(env.HOME || homedir(), ".local", "state"), "invariant-gate");
}
