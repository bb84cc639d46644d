// The user's clone, as a store of commits. No branch, remote-tracking ref or FETCH_HEAD in it is ever moved.

import { forgeAsRemote } from "../../adapters/forges/as-remote.js";
import type { HttpOptions } from "../../adapters/forges/connect.js";
import { connectForge, type ForgeOptions } from "../../adapters/forges/connect.js";
import type { Forge } from "../../adapters/forges/forge.js";
import { defaultRemote } from "../../adapters/forges/remote.js";
import { findRoot, requireGit } from "../../check/root.js";
import { PolicyHistory } from "../../core/policy/history.js";
import { UserError } from "../../util/errors.js";
import { fetchCommits, remoteRefs } from "../../util/git/remote.js";
import { findCommit } from "../../util/git/repository.js";

export interface CloneOptions extends ForgeOptions, HttpOptions {
  cwd?: string;
}

/** A clone, and the forge behind its remote. */
export interface Clone {
  root: string;
  remote: string;
  forge: Forge;
  /** The options that connect to the same forge again, for code that makes its own connection. */
  connectionOptions: CloneOptions;
}

/** `purpose` names the command, for when there is no clone. Sends nothing yet. */
export async function openClone(options: CloneOptions, purpose: string): Promise<Clone> {
  const found = await findRoot({ cwd: options.cwd });
  requireGit(found, purpose);
  const { root } = found;
  const named = options.remote ?? (await defaultRemote(root));
  const forge = await connectForge(root, options, await policyForgeKind(root, named));
  const { kind, url, slug } = forge.location;
  const remote = named ?? `${url}/${slug}.git`;
  const { env, signal, retryDelayMs, warn } = options;
  const connectionOptions = { cwd: root, remote, forge: kind, forgeUrl: url, slug, env, signal, retryDelayMs, warn };
  return { root, remote, forge, connectionOptions };
}

/**
 * The kind of forge selects the token that is sent. So the checkout's policy is used only while the remote's default
 * branch has none.
 */
async function policyForgeKind(root: string, remote: string | null): Promise<string | undefined> {
  const history = new PolicyHistory(root);
  const names = remote === null ? [] : ["HEAD", "main", "master"].map((branch) => `refs/remotes/${remote}/${branch}`);
  const trunk = (await Promise.all(names.map((name) => findCommit(root, name)))).find(Boolean);
  const [published] = await history.at(trunk ? [trunk] : []);
  return (published?.policy || published?.problem ? published : await history.onDisk()).policy?.forge;
}

/** Where a branch is on the remote now, or null when it is not there. The forge is asked when git cannot be. */
export async function remoteTip({ root, remote, forge }: Clone, branch: string): Promise<string | null> {
  const ref = `refs/heads/${branch}`;
  try {
    return (await remoteRefs({ root, remote }, ref)).get(ref) ?? null;
  } catch (error) {
    const tip = await forge.branches.tip(branch);
    if (tip) return tip;
    throw error;
  }
}

/** Makes sure that the clone has a commit, which `ref` on the remote should hold. */
export async function fetchCommit({ root, remote, forge }: Clone, commit: string, ref: string): Promise<void> {
  const refs = async () => new Map([[ref, commit]]);
  const left = await fetchCommits({ root, remote }, [commit], refs);
  // The remote may lack the pull refs, or need an SSH key that a CI job has not got.
  const missing = await fetchCommits(forgeAsRemote(root, forge), left, refs);
  if (missing.length > 0) throw new UserError(`Cannot fetch ${ref} from ${remote}. Check that \`git fetch\` works.`);
}

/** The present tip of a branch on the remote, fetched. */
export async function fetchBranch(clone: Clone, branch: string): Promise<string> {
  const tip = await remoteTip(clone, branch);
  if (tip === null) throw new UserError(`${clone.remote} has no branch ${branch}. Check the name, and --remote.`);
  await fetchCommit(clone, tip, `refs/heads/${branch}`);
  return tip;
}
