import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

/** File contents by path. Null deletes. */
export type Files = Record<string, string | Buffer | null>;

export function scratchFolder(): string {
  return realpathSync(mkdtempSync(join(tmpdir(), "case-")));
}

export function writeFiles(root: string, files: Files): void {
  for (const [path, content] of Object.entries(files)) {
    const file = join(root, path);
    mkdirSync(dirname(file), { recursive: true });
    if (content === null) rmSync(file, { recursive: true });
    else writeFileSync(file, content);
  }
}

let initialConfig: string | undefined;

/** As `git init` on `main`. Git runs only once, to learn the settings that it chooses for this file system. */
export function writeEmptyGitDir(gitDir: string, moreConfig = ""): void {
  if (initialConfig === undefined) {
    const template = new Repo(scratchFolder());
    template.git("init", "--quiet", "--template=");
    initialConfig = template.read(".git/config");
  }
  for (const folder of ["hooks", "objects/info", "objects/pack", "refs/heads", "refs/tags"]) {
    mkdirSync(join(gitDir, folder), { recursive: true });
  }
  const config = moreConfig.includes("bare = true")
    ? initialConfig.replace(/^.*(bare|logall).*\n/gm, "")
    : initialConfig;
  writeFiles(gitDir, { HEAD: "ref: refs/heads/main\n", config: config + moreConfig, "info/exclude": "" });
}

/** A real git repository in a scratch folder. */
export class Repo {
  constructor(readonly root: string) {}

  /** Starts on `main`, with one commit if there are files. */
  static create(files?: Files): Repo {
    const repo = new Repo(scratchFolder());
    writeEmptyGitDir(repo.path(".git"));
    if (files) repo.commit(files);
    return repo;
  }

  git(...args: string[]): string {
    return execFileSync("git", args, { cwd: this.root, encoding: "utf8", stdio: "pipe" }).trim();
  }

  path(path: string): string {
    return join(this.root, path);
  }

  read(path: string): string {
    return readFileSync(this.path(path), "utf8");
  }

  write(files: Files): this {
    writeFiles(this.root, files);
    return this;
  }

  /** Commits everything in the working tree, and gives the commit's id. */
  commit(files: Files = {}, message = "Change"): string {
    this.write(files).git("add", "--all");
    this.git("commit", "--quiet", "--allow-empty", "--message", message);
    return this.head();
  }

  head(): string {
    try {
      const head = this.read(".git/HEAD").trim();
      return head.startsWith("ref: ") ? this.read(`.git/${head.slice("ref: ".length)}`).trim() : head;
    } catch {
      // A linked worktree, or a packed ref.
      return this.git("rev-parse", "HEAD");
    }
  }
}
