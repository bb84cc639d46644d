// Brings a pull request's commits into a clone. No branch, index or file of its checkout is touched.

import type { Forge, PinnedPull } from "../../adapters/forges/forge.js";
import type { ForgeLocation } from "../../adapters/forges/location.js";
import { isShallow } from "../../util/git/clone.js";
import { GitError, runGit } from "../../util/git/git.js";
import { fetchObjects, type Remote, remoteRefs } from "../../util/git/remote.js";
import { runChild } from "../../util/process/child.js";
import { redact } from "../../util/secrets.js";
import { oneLine } from "../../util/text.js";

export interface ReviewClone {
  /** The top of a repository that is not bare. It needs no checkout. */
  root: string;
  /** The name or the URL to fetch from. */
  remote: string;
  /** Offered to the forge's own origin, if git asks for a password there. */
  token: string | null;
}

const FETCH_LIMIT_MS = 15 * 60_000;
const TOKEN_VARIABLE = "INVARIANTS_GIT_TOKEN";
// In CI the checkout may be the pull request's, and core.hooksPath may point into it.
const NO_HOOKS = ["-c", "core.hooksPath=/dev/null"];

export function cloneUrl({ url, slug }: ForgeLocation): string {
  return `${url}/${slug}.git`;
}

/** Fetches the head and the base branch, and gives the tip of that branch. */
export async function fetchPull(
  clone: ReviewClone,
  forge: Forge,
  pull: PinnedPull,
  signal?: AbortSignal,
): Promise<string> {
  const from = remoteOf(clone, forge, signal);
  const [headRef, baseRef] = [forge.pullRef(pull.number), `refs/heads/${pull.base}`];
  const refs = await remoteRefs(from, headRef, baseRef);
  const base = refs.get(baseRef);
  if (!base) throw new GitError(`${clone.remote} has no branch ${pull.base}. Check --remote.`);

  // A shallow clone may lack the merge base, or show a wrong one.
  const depth = (await isShallow(clone.root)) ? ["--unshallow"] : [];
  // Forges move the pull ref a moment after the push.
  const wanted = [baseRef, refs.get(headRef) === pull.head ? headRef : pull.head];
  // Even when the commits are here: a fetch that was killed may have left them without their files.
  await fetchObjects(from, wanted, ...depth);
  // These only tell the next fetch what is here already, so a failure costs nothing but time.
  const input = `update refs/invariants/base ${base}\nupdate refs/invariants/head ${pull.head}\n`;
  await runGit(clone.root, [...NO_HOOKS, "update-ref", "--stdin"], { input });
  return base;
}

/** The tips of those of these branches that exist. */
export async function remoteBranchTips(
  clone: ReviewClone,
  forge: Forge,
  branches: readonly string[],
  signal?: AbortSignal,
): Promise<Map<string, string>> {
  const refs = await remoteRefs(remoteOf(clone, forge, signal), ...branches.map((branch) => `refs/heads/${branch}`));
  return new Map([...refs].map(([ref, tip]) => [ref.replace(/^refs\/heads\//, ""), tip]));
}

function remoteOf(clone: ReviewClone, forge: Forge, signal?: AbortSignal): Remote {
  return { ...clone, run: (args, input) => runRemoteGit(clone, forge, args, { input, signal }) };
}

/** In a process group of its own, so that a stop or the deadline also ends the ssh or helper that git started. */
async function runRemoteGit(
  { root, remote, token }: ReviewClone,
  forge: Forge,
  args: string[],
  { input, signal }: { input?: string; signal?: AbortSignal },
): Promise<string> {
  const settings = [
    ...["gc.autoDetach=false", "maintenance.autoDetach=false", "http.lowSpeedLimit=1", "http.lowSpeedTime=120"],
    ...(token === null ? [] : credentialSettings(forge)),
  ];
  const env = { ...process.env, GIT_TERMINAL_PROMPT: "0", LC_ALL: "C", [TOKEN_VARIABLE]: token ?? "" };
  const all = [...NO_HOOKS, ...settings.flatMap((setting) => ["-c", setting]), ...args];
  const { outcome, status, stdout, stderr } = await runChild("git", all, {
    cwd: root,
    env,
    input,
    signal,
    timeoutMs: FETCH_LIMIT_MS,
  });
  if (status === 0) return stdout;
  const why = outcome === "exited" ? oneLine(stderr) : `git: ${outcome}. ${oneLine(stderr)}`;
  throw new GitError(redact(`Cannot fetch from ${remote}: ${why}`, env));
}

/**
 * The token is passed in git's environment. The empty setting turns off other credential helpers, which would store it.
 */
function credentialSettings({ location, definition }: Forge): string[] {
  const key = `credential.${new URL(location.url).origin}.helper`;
  const answer = `printf 'username=${definition.gitUser}\\npassword=%s\\n' "$${TOKEN_VARIABLE}"`;
  return [`${key}=`, `${key}=!f() { if test "$1" = get; then ${answer}; fi; }; f`];
}
