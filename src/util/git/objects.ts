import { git } from "./git.js";

/** Those of these full ids that are commits in this clone. */
export async function presentCommits(root: string, ids: readonly string[]): Promise<Set<string>> {
  if (ids.length === 0) return new Set();
  const output = await git(root, ["cat-file", "--batch-check"], { input: `${ids.join("\n")}\n` });
  return new Set(output.match(/^\w+(?= commit )/gm));
}
