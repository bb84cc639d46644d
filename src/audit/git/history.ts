import { git, nulSeparated } from "../../git/git.js";
import type { Commit } from "../graph.js";

const asLines = (rows: readonly string[]) => rows.map((row) => `${row}\n`).join("");

/** The commits that `revisions` stand for, as in `git rev-list`, parents first. */
export async function readCommits(root: string, revisions: readonly string[]): Promise<Commit[]> {
  const args = ["rev-list", "--stdin", "--topo-order", "--reverse", "--encoding=UTF-8", "--format=%T %ct %P%x00%s%x00"];
  // Grafts would give commits other parents than their ids stand for.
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

/** Those of these full ids that are commits in this clone. */
export async function presentCommits(root: string, ids: readonly string[]): Promise<Set<string>> {
  if (ids.length === 0) return new Set();
  const output = await git(root, ["cat-file", "--batch-check"], { input: asLines(ids) });
  return new Set(output.match(/^\w+(?= commit )/gm));
}

/** The one commit whose id starts so. A ref of that name does not count, and neither does a second, crafted match. */
export async function expandId(root: string, prefix: string): Promise<string | null> {
  const matches = await git(root, ["rev-parse", `--disambiguate=${prefix}`]);
  const [only, another] = await presentCommits(root, matches.split("\n").filter(Boolean));
  return only && !another ? only : null;
}

/** The paths that differ between each commit and what it landed on. A rename counts under both names. */
export async function changedPaths(
  root: string,
  changes: readonly { commit: string; onto: readonly string[] }[],
): Promise<Map<string, string[]>> {
  const paths = new Map<string, string[]>();
  if (changes.length === 0) return paths;
  const input = asLines(changes.map(({ commit, onto }) => [commit, ...onto.slice(0, 1)].join(" ")));
  const args = ["diff-tree", "--stdin", "-r", "-z", "--root", "--always", "--no-renames", "--ignore-submodules=none"];
  const fields = nulSeparated(await git(root, args, { input }));
  let current: string[] = [];
  for (let at = 0; at < fields.length; at++) {
    const field = fields[at] ?? "";
    if (field.startsWith(":")) current.push(fields[++at] ?? "");
    else {
      current = [];
      paths.set(field, current);
    }
  }
  return paths;
}
