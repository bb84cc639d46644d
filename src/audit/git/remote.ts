import type { Forge } from "../../forge/forge.js";
import { GitError, git, runGit } from "../../git/git.js";
import { presentCommits } from "./history.js";

const LIST_TIMEOUT_MS = 120_000;
const FETCH_TIMEOUT_MS = 600_000;
const MOST_SINGLE_FETCHES = 20;

/** The repository at the forge's own address. The token is in no argument, and goes to that address alone. */
export function forgeAsRemote({ location, http }: Forge): { url: string; env: NodeJS.ProcessEnv } {
  const url = `${location.url}/${location.slug}.git`;
  const header = `http.${url}.extraHeader`;
  const settings = [
    [`http.${url}.followRedirects`, "false"],
    ["credential.helper", ""],
    // An empty value clears the header that a CI checkout leaves behind.
    [header, ""],
    ...(http.gitAuthorization ? [[header, `Authorization: ${http.gitAuthorization}`]] : []),
  ];
  const env: NodeJS.ProcessEnv = { GIT_TERMINAL_PROMPT: "0", GIT_ASKPASS: "" };
  let count = Number(process.env.GIT_CONFIG_COUNT) || 0;
  for (const [key, value] of settings) {
    env[`GIT_CONFIG_KEY_${count}`] = key;
    env[`GIT_CONFIG_VALUE_${count++}`] = value;
  }
  return { url, env: { ...env, GIT_CONFIG_COUNT: String(count) } };
}

/** The commit of each ref on the remote that matches, by full name. */
export async function remoteRefs(
  root: string,
  remote: string,
  pattern: string,
  env?: NodeJS.ProcessEnv,
): Promise<Map<string, string>> {
  const listing = await git(root, ["ls-remote", "--", remote, pattern], { env, timeoutMs: LIST_TIMEOUT_MS });
  // An annotated tag's commit comes on a second line, and so takes the place of the tag object.
  return new Map([...listing.matchAll(/^(\w+)\t(.+?)(?:\^\{\})?$/gm)].map(([, id = "", ref = ""]) => [ref, id]));
}

/** Gets commits that a squash, a rebase or a fork left out of this clone. No ref changes. Gives those still missing. */
export async function fetchCommits(
  root: string,
  remote: string,
  ids: readonly string[],
  pullRefs: () => Promise<Map<string, string>>,
  env?: NodeJS.ProcessEnv,
): Promise<string[]> {
  const stillMissing = async () => {
    const present = await presentCommits(root, ids);
    return ids.filter((id) => !present.has(id));
  };
  const flags = [
    "--quiet",
    "--no-tags",
    "--no-write-fetch-head",
    "--no-auto-gc",
    "--recurse-submodules=no",
    "--refmap=",
  ];
  const fetch = (wanted: readonly string[]) =>
    runGit(root, ["fetch", ...flags, "--no-prune", "--stdin", "--", remote], {
      env,
      input: `${wanted.join("\n")}\n`,
      timeoutMs: FETCH_TIMEOUT_MS,
    });

  let missing = await stillMissing();
  if (missing.length === 0 || (await fetch(missing)).status === 0) return missing.length === 0 ? [] : stillMissing();
  // One commit that the server lacks fails them all, and some servers give out only what a ref names.
  const wanted = new Set(missing);
  const refs = await pullRefs().catch((error: unknown) => {
    if (error instanceof GitError) return null;
    throw error;
  });
  if (refs === null) return missing;
  const names = [...refs].flatMap(([ref, id]) => (wanted.has(id) ? [ref] : []));
  if (names.length > 0) await fetch(names);
  missing = await stillMissing();
  for (const id of missing.slice(0, MOST_SINGLE_FETCHES)) await fetch([id]);
  return stillMissing();
}
