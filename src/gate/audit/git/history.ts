import { git } from "../../../util/git/git.js";
import { presentCommits } from "../../../util/git/objects.js";
import type { Commit } from "../commit-graph.js";

const asLines = (rows: readonly string[]) => rows.map((row) => `${row}\n`).join("");

/** The commits that `revisions` stand for, as in `git rev-list`, parents first. */
export async function readCommits(root: string, revisions: readonly string[]): Promise<Commit[]> {
  const args = ["rev-list", "--stdin", "--topo-order", "--reverse", "--encoding=UTF-8", "--format=%T %ct %P%x00%s%x00"];
  // Grafts are turned off, because they replace a commit's real parents.
  const output = await git(root, args, { input: asLines(revisions), env: { GIT_GRAFT_FILE: "" } });
  return [...output.matchAll(/commit (\w+)\n(\w+) (\S*) ([^\0]*)\0([^\0]*)\0/g)].map(
    ([, id = "", tree = "", time, parents = "", subject = ""]) => ({
      id,
      tree,
      parents: parents.split(" ").filter(Boolean),
      time: Number(time) * 1000 || 0,
      subject,
    }),
  );
}

/** The commit whose id starts with `prefix`, or null unless exactly one does. A ref with that name is ignored. */
export async function expandId(root: string, prefix: string): Promise<string | null> {
  const matches = await git(root, ["rev-parse", `--disambiguate=${prefix}`]);
  const [only, another] = await presentCommits(root, matches.split("\n").filter(Boolean));
  return only && !another ? only : null;
}
