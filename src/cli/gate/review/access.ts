// Turns the flags into connections to forges, each with its token and the remote to fetch commits from.
import { isAbsolute, resolve } from "node:path";
import { type ForgeOptions, openForge } from "../../../adapters/forges/connect.js";
import type { ForgeLocation } from "../../../adapters/forges/location.js";
import { addressOf, defaultRemote } from "../../../adapters/forges/remote.js";
import { listRepositories, type RepositoryOptions } from "../../../adapters/forges/repositories.js";
import { openClone } from "../../../gate/merge/clone.js";
import type { JudgeOptions } from "../../../gate/review/check-pull.js";
import { cloneUrl } from "../../../gate/review/fetch.js";
import { type ForgeTokens, type TokenChoice, tokensFor, withoutVariables } from "../../../gate/review/tokens.js";
import { git } from "../../../util/git/git.js";
import { findGitRoot } from "../../../util/git/repository.js";
import { printToStderr } from "../../output.js";
import { safeLine } from "../merge/rows.js";

export interface AccessFlags extends RepositoryOptions {
  tokenEnv?: TokenChoice[];
  verbose?: boolean;
}

export interface ReviewerFlags extends AccessFlags, JudgeOptions {
  login?: string;
  dryRun?: boolean;
}

export function warn(line: string): void {
  printToStderr(safeLine(line));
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

export function forgeTokensFromFlags(locations: readonly ForgeLocation[], flags: AccessFlags): ForgeTokens {
  return tokensFor(locations, flags.tokenEnv ?? [], process.env);
}

export async function connectWithToken(
  location: ForgeLocation,
  tokens: ForgeTokens,
  { verbose }: AccessFlags,
  signal?: AbortSignal,
) {
  const token = tokens.get(location) ?? null;
  return { token, forge: await openForge(location, token, { signal, warn, log: verbose ? printToStderr : undefined }) };
}

/**
 * The remote of the current clone, if it points at that repository. A fork's remote does not: it has other branches.
 */
export async function remoteFor({ url, slug }: ForgeLocation, flags: ForgeOptions, isOnlyRepository: boolean) {
  const root = await findGitRoot(process.cwd());
  const name = root && (flags.remote ?? (await defaultRemote(root)));
  if (!root || !name) return null;
  const { origin, segments } = await addressOf(root, name);
  const isSameSlug = `/${segments.join("/")}`.toLowerCase().endsWith(`/${slug.toLowerCase()}`);
  // One forge may have another name for SSH, and a mirror on this machine has any path.
  const isSameHost = origin !== null && new URL(origin).hostname === new URL(url).hostname;
  const isSameRepository = isOnlyRepository ? isSameSlug || origin === null : isSameSlug && isSameHost;
  return isSameRepository ? { root, name } : null;
}

/** Where a clone of our own fetches from. A remote's http URL is never used, as it may hold a password. */
export async function fetchUrlFor(
  location: ForgeLocation,
  flags: ForgeOptions,
  isOnlyRepository: boolean,
): Promise<string> {
  const remote = await remoteFor(location, flags, isOnlyRepository);
  const url = remote && (await git(remote.root, ["ls-remote", "--get-url", "--", remote.name]));
  if (!url || /^https?:/i.test(url)) return cloneUrl(location);
  return url.includes(":") || isAbsolute(url) ? url : resolve(remote.root, url);
}

/** Here `--dry-run` applies to the forge, so it is not passed to the check. Secrets are kept from the model backend. */
export function judgeOptionsOf({ dryRun: _, ...flags }: ReviewerFlags, ...secrets: string[]): JudgeOptions {
  const names = [...(flags.tokenEnv ?? []).map(({ name }) => name), ...secrets];
  const cacheDir = flags.cacheDir ?? process.env.INVARIANTS_CACHE_DIR?.trim();
  return {
    ...flags,
    // The check runs in another folder.
    cacheDir: cacheDir && resolve(cacheDir),
    env: withoutVariables(process.env, names),
    log: flags.verbose ? printToStderr : undefined,
  };
}
