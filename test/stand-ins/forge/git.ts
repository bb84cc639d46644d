import { execFileSync } from "node:child_process";
import { appendFileSync, existsSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { type Files, scratchFolder } from "../../support/repo.js";

const IDENTITY = { NAME: "Forge", EMAIL: "forge@example.com" };
const IDENTITIES = Object.fromEntries(
  ["AUTHOR", "COMMITTER"].flatMap((role) =>
    Object.entries(IDENTITY).map(([key, value]) => [`GIT_${role}_${key}`, value]),
  ),
);

/** A real bare repository, written with plumbing so that it needs no working tree. */
export class BareRepo {
  readonly path = scratchFolder();
  readonly #answers = new Map<string, string>();

  constructor(readonly now: () => number) {
    this.git("init", "--quiet", "--bare", "--template=", "--initial-branch=main");
    // Forges refuse pushes to their pull request refs.
    appendFileSync(join(this.path, "config"), "[receive]\nhideRefs = refs/pull\nautogc = false\n");
  }

  git(...args: string[]): string {
    return this.feed("", ...args);
  }

  feed(input: string | Buffer, ...args: string[]): string {
    const date = `${Math.floor(this.now() / 1000)} +0000`;
    const env = { ...process.env, ...IDENTITIES, GIT_AUTHOR_DATE: date, GIT_COMMITTER_DATE: date };
    return execFileSync("git", args, {
      cwd: this.path,
      env,
      input,
      encoding: "utf8",
      stdio: "pipe",
      maxBuffer: 2 ** 30,
    }).trim();
  }

  /** For a question about commits that are named by their ids, whose answer never changes. */
  recall(...args: string[]): string {
    const answer = this.#answers.get(args.join(" ")) ?? this.git(...args);
    this.#answers.set(args.join(" "), answer);
    return answer;
  }

  /** Tips by full ref name. */
  refs(): Map<string, string> {
    const rows = this.git("for-each-ref", "--format=%(refname) %(objectname)").split("\n").filter(Boolean);
    return new Map(rows.map((row) => row.split(" ") as [string, string]));
  }

  /** Read from the files, since a process for each request would take most of the tests' time. */
  tip(branch: string): string | null {
    const [loose, packed] = [join(this.path, "refs/heads", branch), join(this.path, "packed-refs")];
    if (existsSync(loose) && statSync(loose).isFile()) return readFileSync(loose, "utf8").trim();
    return (existsSync(packed) && this.refs().get(`refs/heads/${branch}`)) || null;
  }

  setRef(ref: string, commit: string | null): void {
    this.git("update-ref", ...(commit === null ? ["-d", ref] : [ref, commit]));
  }

  /** A commit on no branch, with these files changed from its first parent. */
  commit(parents: readonly string[], files: Files, message = "Change"): string {
    const data = (content: string | Buffer) => [`data ${Buffer.byteLength(content)}\n`, content, "\n"];
    const stream = [
      `commit refs/scratch\nmark :1\ncommitter ${IDENTITY.NAME} <${IDENTITY.EMAIL}> ${Math.floor(this.now() / 1000)} +0000\n`,
      ...data(message),
      ...parents.map((parent, index) => `${index === 0 ? "from" : "merge"} ${parent}\n`),
      ...Object.entries(files).flatMap(([path, content]) =>
        content === null ? [`D ${path}\n`] : [`M 100644 inline ${path}\n`, ...data(content)],
      ),
      "\nget-mark :1\nreset refs/scratch\n\n",
    ];
    return this.feed(Buffer.concat(stream.map((part) => Buffer.from(part))), "fast-import", "--quiet");
  }

  commitTree(tree: string, parents: readonly string[], message: string): string {
    return this.git("commit-tree", tree, ...parents.flatMap((parent) => ["-p", parent]), "-m", message);
  }

  /** Throws on a conflict. */
  mergedTree(base: string, head: string): string {
    return this.git("merge-tree", "--write-tree", base, head);
  }

  /** Oldest first. */
  commitsBetween(base: string, head: string, ...flags: string[]): string[] {
    return this.git("rev-list", "--reverse", "--topo-order", ...flags, head, `^${base}`)
      .split("\n")
      .filter(Boolean);
  }

  /** Copies the commits of `head` onto `base`, and gives the new tip. */
  rebase(base: string, head: string): string {
    return this.commitsBetween(base, head, "--no-merges").reduce((tip, commit) => {
      // A twin of the tip with the commit's own parent makes that parent the merge base, as in a cherry-pick.
      const twin = this.commitTree(`${tip}^{tree}`, [`${commit}^`], "Twin");
      return this.commitTree(this.mergedTree(twin, commit), [tip], this.git("log", "-1", "--format=%B", commit));
    }, base);
  }

  isAncestor(older: string, newer: string): boolean {
    return this.git("rev-list", "-1", older, `^${newer}`) === "";
  }
}
