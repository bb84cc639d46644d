import { basename } from "node:path";
import { type ForgeKind, locate } from "../../adapters/forges/location.js";
import { FORGE_KINDS } from "../../adapters/forges/names.js";
import { addressOf, defaultRemote, type RemoteAddress } from "../../adapters/forges/remote.js";
import { FORGES } from "../../adapters/forges/table.js";
import type { Root } from "../../check/root.js";
import { UserError } from "../../util/errors.js";
import { runGit } from "../../util/git/git.js";
import { findCommit } from "../../util/git/repository.js";
import { exists } from "./additions.js";

/** What a repository tells about itself, without asking its forge. */
export interface RepositoryFacts extends Root {
  name: string;
  forge: ForgeKind | undefined;
  /** The default branch, and its tip. */
  branch: string;
  tip: string | null;
  tags: string[];
}

/** The forge that the repository's files point to, if any. */
function forgeByMarkers(root: string): ForgeKind | undefined {
  return FORGE_KINDS.filter((kind) => FORGES[kind].workflow.markers.some((path) => exists(root, path)))
    .sort((a, b) => FORGES[b].workflow.markerPriority - FORGES[a].workflow.markerPriority)
    .at(0);
}

export async function readRepositoryFacts(root: Root): Promise<RepositoryFacts> {
  const marked = forgeByMarkers(root.root);
  if (!root.isGit) return { ...root, name: basename(root.root), forge: marked, branch: "main", tip: null, tags: [] };

  const lines = async (...args: string[]) =>
    String((await runGit(root.root, args)).stdout)
      .split("\n")
      .filter(Boolean);
  const remote = await defaultRemote(root.root);
  const address = remote === null ? null : await addressOf(root.root, remote);
  const [[remoteHead], [usual], [current], tags] = await Promise.all([
    lines("symbolic-ref", "--quiet", `refs/remotes/${remote}/HEAD`),
    lines("for-each-ref", "--format=%(refname:lstrip=2)", "refs/heads/main", "refs/heads/master"),
    lines("branch", "--show-current"),
    lines("tag", "--list", "--sort=-creatordate"),
  ]);
  const branch = remoteHead?.slice(`refs/remotes/${remote}/`.length) ?? usual ?? current ?? "main";
  return {
    ...root,
    name: (address?.origin && address.segments.at(-1)) || basename(root.root),
    forge: forgeAt(address) ?? marked,
    branch,
    tip: await findCommit(root.root, remoteHead ?? `refs/heads/${branch}`),
    tags,
  };
}

function forgeAt(remote: RemoteAddress | null): ForgeKind | undefined {
  try {
    return locate({ remote, env: {} }).kind;
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}
