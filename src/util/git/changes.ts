import { git, nulSeparated, runGit } from "./git.js";

export interface ChangedFile {
  path: string;
  /** The new content. Null for what is deleted, a link or a submodule. */
  blob: string | null;
  /** Whether it is a link on either side. */
  isLink: boolean;
}

/** Two commits. With no `from`, `to` is a root commit. */
export interface CommitPair {
  from: string | undefined;
  to: string;
}

/** What differs in each step, from one process. A rename counts under both names. */
export async function changedFiles(root: string, steps: readonly CommitPair[]): Promise<ChangedFile[][]> {
  if (steps.length === 0) return [];
  const input = steps.map(({ from, to }) => `${from ? `${to} ${from}` : to}\n`).join("");
  const args = ["diff-tree", "--stdin", "-r", "-z", "--root", "--always", "--no-renames", "--ignore-submodules=none"];
  const fields = nulSeparated(await git(root, args, { input }));
  const lists: ChangedFile[][] = [];
  for (let at = 0; at < fields.length; at++) {
    const [before = "", mode = "", , blob = ""] = (fields[at] ?? "").split(" ");
    const isLink = before === ":120000" || mode === "120000";
    if (!before.startsWith(":")) lists.push([]);
    else lists.at(-1)?.push({ path: fields[++at] ?? "", blob: mode.startsWith("100") ? blob : null, isLink });
  }
  return lists;
}

/** Empty when the two share no history. There are several after merges that cross. */
export async function mergeBases(root: string, a: string, b: string): Promise<string[]> {
  return (await runGit(root, ["merge-base", "--all", a, b])).stdout.toString().match(/\w+/g) ?? [];
}
