import { homedir } from "node:os";
import { isAbsolute, join, resolve } from "node:path";

/** The folder for state that outlives a run, outside any repository. systemd sets STATE_DIRECTORY for a service. */
export function stateFolder(env: NodeJS.ProcessEnv, given?: string): string {
  const chosen = given || env.INVARIANTS_STATE_DIR?.trim() || env.STATE_DIRECTORY?.trim().split(":")[0];
  if (chosen) return resolve(chosen);
  const standard = env.XDG_STATE_HOME ?? env.LOCALAPPDATA ?? "";
  return join(isAbsolute(standard) ? standard : join(env.HOME || homedir(), ".local", "state"), "invariant-gate");
}
