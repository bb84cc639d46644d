import { symlinkSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { commitSnapshot, stagedSnapshot } from "../../../src/core/scope/committed.js";
import { readScope, resolveScope } from "../../../src/core/scope/scope.js";
import { Snapshot } from "../../../src/core/scope/snapshot.js";
import { folderSnapshot, workingTreeSnapshot } from "../../../src/core/scope/working-tree.js";
import { Repo } from "../../support/repo.js";

const read = (snapshot: Snapshot, globs: string[] = [], exclude: string[] = []) =>
  readScope(snapshot, resolveScope(snapshot, globs, exclude).paths);

function mixedRepo(): Repo {
  const repo = Repo.create().write({
    "src/a [1] é.ts": "one\r\ntwo\r\n",
    "src/wide.ts": Buffer.from("\uFEFFwide\n", "utf16le"),
    "src/nul.ts": "// \0\nimport 'x';\n",
    "src/latin.ts": Buffer.from("ok\ncaf\xe9\n", "latin1"),
    "src/huge.ts": "x".repeat(4 * 1024 * 1024 + 1),
    "src/logo.png": Buffer.from([0x89, 0x50, 0, 1]),
    "src/.env": "KEY=1",
    "src/.env.example": "KEY=",
    "src/deploy": "-----BEGIN OPENSSH PRIVATE KEY-----\nabc\n",
    "lib/shared.ts": "shared\n",
  });
  symlinkSync("../lib", repo.path("src/lib"));
  symlinkSync("../../outside", repo.path("src/out.ts"));
  symlinkSync(".env", repo.path("src/settings.ts"));
  symlinkSync("loop", repo.path("src/loop"));
  return repo;
}

describe("a scope", () => {
  it("accounts for every file, alike on disk, in the index, in a commit and outside git", async () => {
    const repo = mixedRepo();
    const commit = repo.commit();
    const expected = {
      files: [
        { path: "lib/shared.ts", text: "shared\n" },
        { path: "src/.env.example", text: "KEY=" },
        { path: "src/a [1] é.ts", text: "one\ntwo\n" },
        { path: "src/nul.ts", text: "// \0\nimport 'x';\n" },
        { path: "src/wide.ts", text: "wide\n" },
      ],
      omitted: [
        { path: "src/.env", reason: "secret" },
        { path: "src/deploy", reason: "secret" },
        { path: "src/logo.png", reason: "binary" },
        { path: "src/loop", reason: "link" },
        { path: "src/out.ts", reason: "link" },
      ],
      unreadable: [
        { path: "src/huge.ts", problem: "is 4.2 MB, past the limit of 4 MiB for one file" },
        { path: "src/latin.ts", problem: "is neither UTF-8 nor UTF-16 (see line 2)" },
      ],
    };
    const { root } = repo;
    for (const snapshot of [
      workingTreeSnapshot(root),
      stagedSnapshot(root),
      commitSnapshot(root, commit),
      folderSnapshot(root),
    ]) {
      expect(read(await snapshot, ["src"])).toEqual(expected);
    }
  });

  it("does not bring an excluded file back through a link", async () => {
    const paths = read(await workingTreeSnapshot(mixedRepo().root), ["src"], ["lib"]).files.map(({ path }) => path);
    expect(paths).not.toContain("lib/shared.ts");
  });

  it("matches files behind a folder link by the link's name, and lists what it cannot look into", async () => {
    const repo = Repo.create({ "shared/a.ts": "", "shared/b.md": "", "generated/g.ts": "", "src/own.ts": "" });
    symlinkSync("../shared", repo.path("src/lib"));
    symlinkSync("../src", repo.path("shared/back"));
    symlinkSync("../generated/g.ts", repo.path("src/g.ts"));
    symlinkSync("/elsewhere", repo.path("src/far"));
    repo.git("clone", "--quiet", ".", "src/sub");
    const { files, omitted } = read(await workingTreeSnapshot(repo.root), ["src/**/*.ts"], ["generated"]);
    expect(files.map(({ path }) => path)).toEqual(["shared/a.ts", "src/own.ts"]);
    expect(omitted.map(({ path }) => path)).toEqual(["src/far", "src/g.ts", "src/sub"]);
  });

  it("names the folder in braces that matches nothing", () => {
    const snapshot = Snapshot.fromFiles({ "src/api/a.ts": "" });
    expect(resolveScope(snapshot, ["src/{api,wbe}/**", "src/**/*.{ts,tsx}"], []).emptyGlobs).toEqual(["src/wbe/**"]);
  });

  it("leaves submodules and nested repositories out", async () => {
    const repo = Repo.create({ "a.ts": "" });
    repo.git("clone", "--quiet", ".", "nested");
    expect(read(await workingTreeSnapshot(repo.root)).omitted).toEqual([{ path: "nested", reason: "submodule" }]);
    expect(read(await commitSnapshot(repo.root, repo.commit())).omitted).toEqual([
      { path: "nested", reason: "submodule" },
    ]);
  });
});

describe("the working tree", () => {
  it("holds untracked files, but not ignored or deleted ones", async () => {
    const repo = Repo.create({ ".gitignore": "built\n", "gone.ts": "", "kept.ts": "", "unstaged.ts": "" });
    repo
      .write({ "gone.ts": null, "new/deep.ts": "", "built/a.js": "" })
      .git("rm", "--quiet", "--cached", "unstaged.ts");
    expect((await workingTreeSnapshot(repo.root)).paths).toEqual([
      ".gitignore",
      "kept.ts",
      "new/deep.ts",
      "unstaged.ts",
    ]);
  });

  it("holds a file that one side of a conflict deleted", async () => {
    const repo = Repo.create({ "a.ts": "1" });
    repo.git("switch", "--quiet", "--create", "other");
    repo.commit({ "a.ts": null });
    repo.git("switch", "--quiet", "main");
    repo.commit({ "a.ts": "2" });
    expect(() => repo.git("merge", "other")).toThrow();
    expect((await workingTreeSnapshot(repo.root)).paths).toEqual(["a.ts"]);
  });

  it("has a tree id only while it equals the commit", async () => {
    const repo = Repo.create({ "a.ts": "1" });
    expect((await workingTreeSnapshot(repo.root)).tree).toBe(repo.git("rev-parse", "HEAD^{tree}"));
    expect((await workingTreeSnapshot(repo.write({ "b.ts": "" }).root)).tree).toBeNull();
  });

  it.each(["--assume-unchanged", "--skip-worktree"])("notices an edit hidden by %s", async (flag) => {
    const repo = Repo.create({ "a.ts": "1" });
    repo.git("update-index", flag, "a.ts");
    expect((await workingTreeSnapshot(repo.root)).tree).not.toBeNull();
    expect((await workingTreeSnapshot(repo.write({ "a.ts": "2" }).root)).tree).toBeNull();
  });

  it("reads what a sparse checkout left out", async () => {
    const repo = Repo.create({ "in/a.ts": "a", "out/b.ts": "b" });
    repo.git("sparse-checkout", "set", "in");
    expect(read(await workingTreeSnapshot(repo.root), ["out"]).files).toEqual([{ path: "out/b.ts", text: "b" }]);
  });

  it("works before the first commit", async () => {
    const snapshot = await workingTreeSnapshot(Repo.create().write({ "a.ts": "" }).root);
    expect(snapshot).toMatchObject({ paths: ["a.ts"], commit: null, tree: null });
  });
});
