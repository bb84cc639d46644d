import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, rmdirSync, rmSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { type Files, scratchFolder, writeEmptyGitDir } from "../../support/repo.js";
import type { Own } from "./model.js";
import {
  entriesOf,
  type GitObject,
  headersOf,
  LooseObjects,
  parentsOf,
  replaceFile,
  TREE_MODE,
  type TreeEntry,
  treeOf,
} from "./objects.js";

const IDENTITY = { NAME: "Forge", EMAIL: "forge@example.com" };
const IDENTITIES = Object.fromEntries(
  ["AUTHOR", "COMMITTER"].flatMap((role) =>
    Object.entries(IDENTITY).map(([key, value]) => [`GIT_${role}_${key}`, value]),
  ),
);

/** A path in steps, with its new content. Null deletes. */
type Edit = [steps: string[], content: Files[string]];

/**
 * A real bare repository. Plain commits and refs are written as files, and a straight line of commits is walked here.
 * Git does whatever takes judgement, such as a merge, and reads whatever is packed.
 */
export class BareRepo {
  readonly path = scratchFolder();
  readonly objects = new LooseObjects(this.path);
  readonly #answers = new Map<string, string>();

  /** Set to false where the forge leaves a new file in a folder that the other side has renamed. */
  detectsFolderRenames = true;

  constructor(readonly now: () => number) {
    // Forges refuse pushes to their pull request refs.
    writeEmptyGitDir(this.path, "[core]\nbare = true\n[receive]\nhideRefs = refs/pull\nautogc = false\n");
  }

  git(...args: string[]): string {
    return this.feed("", ...args);
  }

  feed(input: string | Buffer, ...args: string[]): string {
    return this.#run(input, args).toString().trim();
  }

  /** For a question about commits that are named by their ids, whose answer never changes. */
  cachedGit(...args: string[]): string {
    const answer = this.#answers.get(args.join(" ")) ?? this.git(...args);
    this.#answers.set(args.join(" "), answer);
    return answer;
  }

  /** Tips by full ref name, in order of name. */
  refs(): Map<string, string> {
    if (this.#hasPackedRefs()) {
      const rows = this.git("for-each-ref", "--format=%(refname) %(objectname)").split("\n").filter(Boolean);
      return new Map(rows.map((row) => row.split(" ") as [string, string]));
    }
    const names = readdirSync(join(this.path, "refs"), { recursive: true }).map((name) => `refs/${name}`);
    const rows = names.sort().map((name) => [name, this.#looseRef(name)]);
    return new Map(rows.filter(([name, id]) => id && !name?.endsWith(".lock")) as [string, string][]);
  }

  tip(branch: string): string | null {
    const ref = `refs/heads/${branch}`;
    return this.#looseRef(ref) ?? ((this.#hasPackedRefs() && this.refs().get(ref)) || null);
  }

  setRef(ref: string, commit: string | null): void {
    const file = join(this.path, ref);
    if (commit !== null) replaceFile(this.path, file, `${this.#idOf(commit)}\n`);
    else if (this.#hasPackedRefs()) this.git("update-ref", "-d", ref);
    else if (this.#looseRef(ref)) {
      rmSync(file);
      // An empty folder would stand in the way of a ref with its name.
      for (let above = dirname(ref); above.split("/").length > 2; above = dirname(above)) {
        if (readdirSync(join(this.path, above)).length === 0) rmdirSync(join(this.path, above));
      }
    }
  }

  /** A commit on no branch, with these files changed from its first parent. */
  commit(parents: readonly string[], files: Files, message = "Change"): string {
    const edits = Object.entries(files).map(
      ([path, content]): Edit => [Buffer.from(path).toString("latin1").split("/"), content],
    );
    const entries = this.#edited(parents[0] && this.#idOf(`${parents[0]}^{tree}`), edits);
    return this.commitTree(this.objects.write(treeOf(entries)), parents, message);
  }

  commitTree(tree: string, parents: readonly string[], message: string): string {
    const signature = `${IDENTITY.NAME} <${IDENTITY.EMAIL}> ${this.#date()}`;
    const headers = [
      `tree ${this.#idOf(tree)}`,
      ...new Set(parents.map((parent) => `parent ${this.#idOf(parent)}`)),
      `author ${signature}`,
      `committer ${signature}`,
    ];
    return this.objects.write({ type: "commit", body: Buffer.from(`${headers.join("\n")}\n\n${message}\n`) });
  }

  /** Throws on a conflict. */
  mergedTree(base: string, head: string): string {
    if (this.#ancestorsOf(head)?.has(base)) return this.#idOf(`${head}^{tree}`);
    const renames = `merge.directoryRenames=${this.detectsFolderRenames ? "conflict" : "false"}`;
    return this.git("-c", renames, "merge-tree", "--write-tree", base, head);
  }

  /** Where `head` left `base`, and its commits since. Both are ids. */
  branchOf(base: string, head: string): Own {
    return (
      this.#straightBranch(base, head) ?? {
        mergeBase: this.cachedGit("merge-base", base, head),
        commits: this.cachedGit("rev-list", "--reverse", "--topo-order", head, `^${base}`).split("\n").filter(Boolean),
      }
    );
  }

  /** Copies the commits of `head` onto `base`, and gives the new tip. */
  rebase(base: string, head: string): string {
    const commits = this.branchOf(this.#idOf(base), this.#idOf(head)).commits;
    return commits.reduce((tip, id) => {
      const commit = this.#read(id, "commit");
      if (parentsOf(commit).length > 1) return tip;
      const [tipTree, parent] = [this.#idOf(`${tip}^{tree}`), this.#idOf(`${id}^`)];
      // A copy of the tip with the commit's own parent makes that parent the merge base, as in a cherry-pick.
      const onto = tipTree === this.#idOf(`${parent}^{tree}`) ? parent : this.commitTree(tipTree, [parent], "Copy");
      const message = commit.body.toString("utf8", commit.body.indexOf("\n\n")).trim();
      return this.commitTree(this.mergedTree(onto, id), [tip], message);
    }, base);
  }

  isAncestor(older: string, newer: string): boolean {
    return this.#ancestorsOf(newer)?.has(this.#idOf(older)) ?? this.git("rev-list", "-1", older, `^${newer}`) === "";
  }

  has(id: string): boolean {
    return this.objects.read(id) !== null || !this.feed(id, "cat-file", "--batch-check").endsWith("missing");
  }

  #run(input: string | Buffer, args: string[]): Buffer {
    const env = { ...process.env, ...IDENTITIES, GIT_AUTHOR_DATE: this.#date(), GIT_COMMITTER_DATE: this.#date() };
    return execFileSync("git", args, { cwd: this.path, env, input, stdio: "pipe", maxBuffer: 2 ** 30 });
  }

  #date(): string {
    return `${Math.floor(this.now() / 1000)} +0000`;
  }

  #hasPackedRefs(): boolean {
    return existsSync(join(this.path, "packed-refs"));
  }

  #looseRef(ref: string): string | null {
    const file = join(this.path, ref);
    return existsSync(file) && statSync(file).isFile() ? readFileSync(file, "utf8").trim() : null;
  }

  #read(id: string, type: string): GitObject {
    return this.objects.read(id) ?? { type, body: this.#run("", ["cat-file", type, id]) };
  }

  /** Takes any name that git does. */
  #idOf(name: string): string {
    const [, id, suffix] = /^([0-9a-f]{40})(\^|\^\{tree\})?$/.exec(name) ?? [];
    if (id && !suffix) return id;
    const linked = id && headersOf(this.#read(id, "commit"), suffix === "^" ? "parent" : "tree")[0];
    return linked ?? this.git("rev-parse", "--verify", name);
  }

  /** With the commit itself. Null when any is packed. */
  #ancestorsOf(commit: string): Map<string, GitObject> | null {
    return this.objects.reachableFrom([this.#idOf(commit)], parentsOf);
  }

  /** Null when the branch holds a merge, or a commit is packed. */
  #straightBranch(base: string, head: string): Own | null {
    const shared = this.#ancestorsOf(base);
    if (!shared) return null;
    const commits: string[] = [];
    let id = head;
    while (!shared.has(id)) {
      const commit = this.objects.read(id);
      const [parent, second] = commit ? parentsOf(commit) : [];
      if (!parent || second) return null;
      commits.unshift(id);
      id = parent;
    }
    return { mergeBase: id, commits };
  }

  #edited(tree: string | undefined, edits: readonly Edit[]): TreeEntry[] {
    const entries = new Map((tree ? entriesOf(this.#read(tree, "tree")) : []).map((entry) => [entry.name, entry]));
    const below = new Map<string, Edit[]>();
    for (const [[name = "", ...rest], content] of edits) {
      if (rest.length > 0) below.set(name, [...(below.get(name) ?? []), [rest, content]]);
      else if (content === null) entries.delete(name);
      else {
        const id = this.objects.write({ type: "blob", body: Buffer.from(content) });
        entries.set(name, { mode: "100644", name, id });
      }
    }
    for (const [name, inner] of below) {
      const old = entries.get(name)?.mode === TREE_MODE ? entries.get(name)?.id : undefined;
      const kept = this.#edited(old, inner);
      if (kept.length > 0) entries.set(name, { mode: TREE_MODE, name, id: this.objects.write(treeOf(kept)) });
      else if (old) entries.delete(name);
    }
    return [...entries.values()];
  }
}
