// The user's clone, as a store of commits. No branch, remote-tracking ref or FETCH_HEAD in it is ever moved.
import { UserError } from "../base/errors.js";
import { oneLine } from "../base/words.js";
import { findRoot, requireGit } from "../check/root.js";
import { branchTip } from "../forge/branches.js";
import { connectForge, type ForgeOptions } from "../forge/connect.js";
import type { Forge } from "../forge/forge.js";
import type { HttpOptions } from "../forge/http.js";
import type { ForgeKind } from "../forge/location.js";
import { defaultRemote } from "../forge/remote.js";
import { runGit } from "../git/git.js";
import { findCommit } from "../git/repository.js";
import { policyAt } from "../policy/load.js";

export const NETWORK = { timeoutMs: 300_000 };

export interface CloneOptions extends ForgeOptions, HttpOptions {
  cwd?: string;
}

/** A clone, and the forge behind its remote. */
export interface Clone {
  root: string;
  remote: string;
  forge: Forge;
}

/** `purpose` names the command, for when there is no clone. Sends nothing yet. */
export async function openClone(options: CloneOptions, purpose: string): Promise<Clone> {
  const found = await findRoot({ cwd: options.cwd });
  requireGit(found, purpose);
  const { root } = found;
  const named = options.remote ?? (await defaultRemote(root));
  const forge = await connectForge(root, options, await publishedForgeKind(root, named));
  return { root, remote: named ?? `${forge.location.url}/${forge.location.slug}.git`, forge };
}

/** The kind picks the token that is sent, so it comes from the remote's main branch and never from the checkout. */
async function publishedForgeKind(root: string, remote: string | null): Promise<ForgeKind | undefined> {
  for (const branch of remote === null ? [] : ["HEAD", "main", "master"]) {
    const commit = await findCommit(root, `refs/remotes/${remote}/${branch}`);
    // A broken policy is reported where it is used to judge.
    if (commit) return (await policyAt(root, commit).catch(() => null))?.forge;
  }
  return undefined;
}

/** Where a branch is on the remote now, or null when it is not there. */
export async function remoteTip({ root, remote, forge }: Clone, branch: string): Promise<string | null> {
  const ref = `refs/heads/${branch}`;
  const { status, stdout, stderr } = await runGit(root, ["ls-remote", "--", remote, ref], NETWORK);
  const rows = stdout.toString().split("\n");
  if (status === 0) return rows.find((row) => row.endsWith(`\t${ref}`))?.split("\t")[0] ?? null;
  const tip = await branchTip(forge, branch);
  if (tip) return tip;
  throw new UserError(`Cannot ask ${remote} for ${branch}: ${oneLine(stderr)} Check that \`git fetch\` works.`);
}

/** Makes sure that the clone has a commit, which `ref` on the remote should hold. */
export async function fetchCommit({ root, remote }: Clone, commit: string, ref: string): Promise<void> {
  const quietly = ["--quiet", "--no-tags", "--no-write-fetch-head", "--no-recurse-submodules", "--refmap="];
  let said = "";
  for (const source of [ref, commit]) {
    if (await findCommit(root, commit)) return;
    said += (await runGit(root, ["fetch", ...quietly, "--", remote, source], NETWORK)).stderr;
  }
  if (await findCommit(root, commit)) return;
  throw new UserError(`Cannot fetch ${commit} from ${remote}: ${oneLine(said)} Check that \`git fetch\` works.`);
}

/** The present tip of a branch on the remote, fetched. */
export async function fetchBranch(clone: Clone, branch: string): Promise<string> {
  const tip = await remoteTip(clone, branch);
  if (tip === null) throw new UserError(`${clone.remote} has no branch ${branch}. Check the name, and --remote.`);
  await fetchCommit(clone, tip, `refs/heads/${branch}`);
  return tip;
}
