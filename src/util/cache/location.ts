import { homedir } from "node:os";
import { isAbsolute, join, resolve } from "node:path";
import { UserError } from "../errors.js";
import { MIB } from "../files.js";

/** Our own folder within the cache directory, which may be shared with other tools. */
export const CACHE_FOLDER = "invariant-gate-1";

/** By default the cache is the user's, not the repository's, so that every clone and worktree shares it. */
export function cacheDirectory(given: string | undefined, cwd: string, env: NodeJS.ProcessEnv): string {
  const chosen = given || env.INVARIANTS_CACHE_DIR?.trim();
  if (chosen) return resolve(cwd, chosen);
  const standard = env.XDG_CACHE_HOME ?? env.LOCALAPPDATA ?? "";
  return isAbsolute(standard) ? standard : join(env.HOME || homedir(), ".cache");
}

export function cacheLimit(env: NodeJS.ProcessEnv): number {
  const written = env.INVARIANTS_CACHE_MAX_MB?.trim() || "256";
  if (Number(written) > 0) return Number(written) * MIB;
  throw new UserError(`INVARIANTS_CACHE_MAX_MB is "${written}". Give a number of megabytes above 0.`);
}
