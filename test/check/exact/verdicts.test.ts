import { rmSync, symlinkSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { commitSnapshot } from "../../../src/core/scope/committed.js";
import { workingTreeSnapshot } from "../../../src/core/scope/working-tree.js";
import { memoryCache } from "../../../src/util/cache/cache.js";
import { Repo } from "../../support/repo.js";
import { decide, violations } from "./support.js";

const noFs = { forbid_packages: ["fs"] };

describe("a pass is earned", () => {
  test("a scope with no supported file is an error", async () => {
    expect((await decide({ "A.java": "import fs;", "a.md": "" }, noFs)).grade).toBe("error");
  });

  test("an unreadable file is an error, or makes a fail incomplete", async () => {
    const reason = expect.stringContaining("b.ts has a syntax error on line 2");
    expect(await decide({ "b.ts": "\nimport {" }, noFs)).toMatchObject({ grade: "error", rationale: reason });
    expect(await decide({ "a.ts": 'import "fs"', "b.ts": "\nimport {" }, noFs)).toMatchObject({
      grade: "fail",
      incomplete: reason,
    });
  });

  test("a huge line is quoted in part", async () => {
    const { findings } = await decide({ "a.js": `require("fs");${"a();".repeat(999)}` }, noFs);
    expect(findings[0]?.quote?.length).toBe(300);
  });
});

test("a commit and the working tree agree, through links and in any encoding", async () => {
  const repo = Repo.create({
    "tsconfig.json": Buffer.from('\uFEFF{ "compilerOptions": { "baseUrl": "." } }', "utf16le"),
    "core/a.ts": '\uFEFF// é\r\nimport "linked/b"\r\n',
    "web/b.ts": "",
  });
  symlinkSync("web", repo.path("linked"));
  symlinkSync("../../elsewhere.ts", repo.path("core/out.ts"));
  const snapshots = [await commitSnapshot(repo.root, repo.commit()), await workingTreeSnapshot(repo.root)];
  const [committed, working] = await Promise.all(
    snapshots.map((files) => decide(files, { forbid_imports: ["web"] }, { scope: ["core"] })),
  );
  expect(working).toEqual(committed);
  expect(working).toMatchObject({
    findings: [{ line: 2, target: "web/b.ts" }],
    not_sent: [{ path: "core/out.ts", reason: "link" }],
  });
});

describe("reuse", () => {
  const alias = (folder: string) => JSON.stringify({ compilerOptions: { paths: { x: [folder] } } });
  const files = { "tsconfig.json": alias("lib"), "core/a.ts": 'import "x"', "lib/index.ts": "", "web/index.ts": "" };
  const check = { forbid_imports: ["web"], transitive: true };

  test("a run on unchanged files asks the cache once, and parses nothing", async () => {
    const cache = memoryCache();
    const first = await decide(files, check, { scope: ["core"], cache });
    const [get, set] = [vi.spyOn(cache, "get"), vi.spyOn(cache, "set")];
    const second = await decide(files, check, { scope: ["core"], cache });
    expect({ verdict: second, reads: get.mock.calls.length, writes: set.mock.calls.length }).toEqual({
      verdict: first,
      reads: 1,
      writes: 0,
    });
    expect(second.inputs).toBe(first.inputs);
  });

  test.each([
    ["a source", { "core/a.ts": 'import "../web"' }],
    ["a setting", { "tsconfig.json": alias("web") }],
    ["a file on the way", { "lib/index.ts": 'import "../web"' }],
    ["which file an import finds", { "lib.ts": 'import "./web"' }],
  ])("the cache does not hide a change to %s", async (_, changes) => {
    const setting = { scope: ["core"], cache: memoryCache() };
    expect(await violations(files, check, setting)).toEqual([]);
    expect(await violations({ ...files, ...changes }, check, setting)).toHaveLength(1);
  });

  test("the cache does not hide a change to a link", async () => {
    const repo = Repo.create({ ...files, "tsconfig.json": alias("linked") });
    const setting = { scope: ["core"], cache: memoryCache() };
    for (const [folder, found] of [
      ["lib", 0],
      ["web", 1],
    ] as const) {
      rmSync(repo.path("linked"), { force: true });
      symlinkSync(folder, repo.path("linked"));
      expect(await violations(await workingTreeSnapshot(repo.root), check, setting)).toHaveLength(found);
    }
  });

  test("the digest of inputs follows what the verdict depends on, and nothing else", async () => {
    const inputs = async (changes: object) =>
      (await decide({ ...files, ...changes }, check, { scope: ["core"] })).inputs;
    const before = await inputs({});
    expect(await inputs({ "web/index.ts": "let a", "other.ts": "" })).toBe(before);
    for (const changes of [
      { "core/a.ts": 'import "x";' },
      { "tsconfig.json": alias("web") },
      { "lib/index.ts": "let a" },
      { "lib.ts": "" },
    ]) {
      expect(await inputs(changes)).not.toBe(before);
    }
  });
});
