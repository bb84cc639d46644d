// What watch keeps on disk: a clone and its own claims for each repository. The forge alone says what is reviewed.
import { existsSync, mkdirSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import type { ForgeLocation } from "../../adapters/forges/location.js";
import { sha256 } from "../../util/digest.js";
import { git } from "../../util/git/git.js";

export function folderOf(stateDir: string, { url, slug }: ForgeLocation): string {
  return join(
    stateDir,
    "repositories",
    `${slug.replaceAll("/", "+").slice(-80)}-${sha256(`${url}/${slug}`).slice(0, 8)}`,
  );
}

/**
 * Creates an empty repository at `root`, unless one exists. `commit` is any commit id, whose length gives the hash
 * algorithm.
 */
export async function ensureClone(root: string, commit: string): Promise<void> {
  if (existsSync(join(root, ".git", "HEAD"))) return;
  // It is created under another name and then renamed, so that a kill never leaves a partial repository.
  const draft = `${root}.new`;
  for (const folder of [root, draft]) rmSync(folder, { recursive: true, force: true });
  mkdirSync(draft, { recursive: true, mode: 0o700 });
  await git(draft, ["init", "--quiet", "--template=", `--object-format=${commit.length === 64 ? "sha256" : "sha1"}`]);
  renameSync(draft, root);
}
