// Reads from a remote. No ref of the clone is moved or locked, so runs that share it cannot interfere with each other.
import { GitError, git } from "./git.js";
import { presentCommits } from "./objects.js";

export interface Remote {
  /** The clone that receives what is fetched. */
  root: string;
  /** A remote's name, or a URL. */
  remote: string;
  /** Added to git's environment. */
  env?: NodeJS.ProcessEnv;
  /** Runs git in another way. Returns its output, or rejects with a `GitError`. */
  run?(args: string[], input?: string): Promise<string>;
}

const LIST_TIMEOUT_MS = 120_000;
const FETCH_TIMEOUT_MS = 600_000;
const MAX_SINGLE_FETCHES = 20;
const NO_REFS = ["--quiet", "--no-tags", "--no-recurse-submodules", "--no-write-fetch-head", "--no-prune", "--refmap="];

function runOnRemote({ root, env, run }: Remote, args: string[], timeoutMs: number, input?: string): Promise<string> {
  return run ? run(args, input) : git(root, args, { env, input, timeoutMs });
}

/** The commit of each ref on the remote that matches, by full name. */
export async function remoteRefs(from: Remote, ...patterns: string[]): Promise<Map<string, string>> {
  const listing = await runOnRemote(from, ["ls-remote", "--", from.remote, ...patterns], LIST_TIMEOUT_MS);
  // An annotated tag's commit comes on a second line, and so takes the place of the tag object.
  return new Map([...listing.matchAll(/^(\w+)\t(.+?)(?:\^\{\})?$/gm)].map(([, id = "", ref = ""]) => [ref, id]));
}

/** Gets the history of some refs or commits, or rejects. */
export async function fetchObjects(from: Remote, wanted: readonly string[], ...flags: string[]): Promise<void> {
  const args = ["fetch", ...NO_REFS, ...flags, "--stdin", "--", from.remote];
  await runOnRemote(from, args, FETCH_TIMEOUT_MS, `${wanted.join("\n")}\n`);
}

/** Gets those of these commits that the clone lacks, as far as it can. Returns those still missing. */
export async function fetchCommits(
  from: Remote,
  ids: readonly string[],
  refsThatHoldThem: () => Promise<Map<string, string>>,
): Promise<string[]> {
  const stillMissing = async () => {
    const present = await presentCommits(from.root, ids);
    return ids.filter((id) => !present.has(id));
  };
  const tryFetching = (wanted: readonly string[]) =>
    fetchObjects(from, wanted, "--no-auto-gc").then(
      () => true,
      (error: unknown) => {
        // A git that was stopped, or did not start, would fare no better on the next try.
        if (error instanceof GitError && error.cause === undefined) return false;
        throw error;
      },
    );

  let missing = await stillMissing();
  if (missing.length === 0) return [];
  if (await tryFetching(missing)) return stillMissing();
  // One commit that the server lacks fails them all, and some servers give out only what a ref names.
  const wanted = new Set(missing);
  const refs = await refsThatHoldThem().catch((error: unknown) => {
    if (error instanceof GitError) return null;
    throw error;
  });
  if (refs === null) return missing;
  const names = [...refs].flatMap(([ref, id]) => (wanted.has(id) ? [ref] : []));
  if (names.length > 0) await tryFetching(names);
  missing = await stillMissing();
  for (const id of missing.slice(0, MAX_SINGLE_FETCHES)) await tryFetching([id]);
  return stillMissing();
}
