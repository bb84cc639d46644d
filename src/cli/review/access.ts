// From flags to forges, each with its token and the place that its commits come from.
import { isAbsolute, resolve } from "node:path";
import { type ForgeOptions, openForge } from "../../forge/connect.js";
import type { ForgeLocation } from "../../forge/location.js";
import { addressOf, defaultRemote } from "../../forge/remote.js";
import { listRepositories, type RepositoryOptions } from "../../forge/repositories.js";
import { git } from "../../git/git.js";
import { findGitRoot } from "../../git/repository.js";
import { openClone } from "../../merge/clone.js";
import type { JudgeOptions } from "../../review/assess.js";
import { cloneUrl } from "../../review/fetch.js";
import { type TokenChoice, type Tokens, tokensFor, withoutVariables } from "../../review/tokens.js";
import { safe } from "../merge/rows.js";
import { tell } from "../output.js";

export interface AccessFlags extends RepositoryOptions {
  tokenEnv?: TokenChoice[];
  verbose?: boolean;
}

export interface ReviewerFlags extends AccessFlags, JudgeOptions {
  login?: string;
  dryRun?: boolean;
}

export function warn(line: string): void {
  tell(safe(line));
}

/** The repositories that were named, or else the one that this folder is a clone of. */
export async function locationsOf(
  names: readonly string[],
  flags: AccessFlags,
  command: string,
): Promise<ForgeLocation[]> {
  const listed = await listRepositories(process.cwd(), names, flags);
  return listed.length > 0 ? listed : [(await openClone(flags, `With no repository named, ${command}`)).forge.location];
}

export function tokensOf(locations: readonly ForgeLocation[], flags: AccessFlags): Tokens {
  return tokensFor(locations, flags.tokenEnv ?? [], process.env);
}

export function connect(location: ForgeLocation, tokens: Tokens, { verbose }: AccessFlags, signal?: AbortSignal) {
  const token = tokens.get(location) ?? null;
  return { token, forge: openForge(location, token, { signal, warn, log: verbose ? tell : undefined }) };
}

/** The remote of this folder's clone, where it stands for that repository. A fork's does not: it has other branches. */
export async function remoteFor({ url, slug }: ForgeLocation, flags: ForgeOptions, isAlone: boolean) {
  const root = await findGitRoot(process.cwd());
  const name = root && (flags.remote ?? (await defaultRemote(root)));
  if (!root || !name) return null;
  const { origin, steps } = await addressOf(root, name);
  const isSameSlug = `/${steps.join("/")}`.toLowerCase().endsWith(`/${slug.toLowerCase()}`);
  // One forge may have another name for SSH, and a mirror on this machine has any path.
  const isSameHost = origin !== null && new URL(origin).hostname === new URL(url).hostname;
  const isIt = isAlone ? isSameSlug || origin === null : isSameSlug && isSameHost;
  return isIt ? { root, name } : null;
}

/** Where a clone of our own fetches from. A remote's http URL is never used, as it may hold a password. */
export async function fetchUrlFor(location: ForgeLocation, flags: ForgeOptions, isAlone: boolean): Promise<string> {
  const remote = await remoteFor(location, flags, isAlone);
  const url = remote && (await git(remote.root, ["ls-remote", "--get-url", "--", remote.name]));
  if (!url || /^https?:/i.test(url)) return cloneUrl(location);
  return url.includes(":") || isAbsolute(url) ? url : resolve(remote.root, url);
}

/** `--dry-run` is about the forge here, so it must not reach the check. Nor may the secrets reach a model's backend. */
export function judgeOptionsOf({ dryRun: _, ...flags }: ReviewerFlags, ...secrets: string[]): JudgeOptions {
  const names = [...(flags.tokenEnv ?? []).map(({ name }) => name), ...secrets];
  const cacheDir = flags.cacheDir ?? process.env.INVARIANTS_CACHE_DIR?.trim();
  return {
    ...flags,
    // The check runs in another folder.
    cacheDir: cacheDir && resolve(cacheDir),
    env: withoutVariables(process.env, names),
    log: flags.verbose ? tell : undefined,
  };
}
