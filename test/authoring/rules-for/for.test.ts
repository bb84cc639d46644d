import { symlinkSync } from "node:fs";
import { beforeAll, expect, test } from "vitest";
import { rulesFor } from "../../../src/authoring/rules-for/rules-for.js";
import { invariants } from "../../support/cli.js";
import { Repo } from "../../support/repo.js";
import { specFile } from "../../support/spec.js";

let repo: Repo;

beforeAll(() => {
  repo = Repo.create({
    ...specFile(
      [
        { id: "SRC", scope: ["src/**", "!**/*.test.ts", "!src/old/**"], hint: "Be\u001b kind.", context: ["a.md"] },
        { id: "CORE", scope: ["src/domain/**"], check: { forbid_imports: ["src/web/**"] }, severity: "warning" },
        { id: "VIEWS", scope: ["apps/*/views/**/*.{vue,tsx}"] },
        { id: "OK", kind: "allowed", scope: ["src/web/[id]/page.ts"] },
      ],
      { exclude: ["**/generated/**"] },
    ),
    ".gitignore": "out/\n",
    "src/domain/price.ts": "",
    "src/old/a.ts": "",
    "shared/money.ts": "",
  });
  symlinkSync("../../shared/money.ts", repo.path("src/domain/money.ts"));
  symlinkSync("src/domain", repo.path("core"));
});

test.each([
  ["a file", "src/domain/price.ts", "SRC CORE"],
  ["a file that does not exist yet", "src/domain/new/refund.ts", "SRC CORE"],
  ["a file that a negation takes away", "src/domain/price.test.ts", "CORE"],
  ["a folder, by all that it holds or could hold", "src", "SRC CORE OK"],
  ["a folder that a negation takes away", "src/old", ""],
  ["a folder that does not exist yet", "apps/shop", "VIEWS"],
  ["a new folder below a glob's wildcard", "apps/shop/views/cart/", "VIEWS"],
  ["a new folder beside a glob", "apps/shop/models/", ""],
  ["the root", ".", "SRC CORE VIEWS OK"],
  ["a name with brackets", "src/web/[id]/page.ts", "SRC OK"],
  ["a Windows path", "src\\domain\\price.ts", "SRC CORE"],
  ["the target of a link in a scope", "shared/money.ts", "SRC CORE"],
  ["a new file in a linked folder", "core/new.ts", "SRC CORE"],
])("finds the rules for %s", async (_, path, ids) => {
  const found = await rulesFor([path], { cwd: repo.root });
  expect(found.invariants.map(({ id }) => id).join(" ")).toBe(ids);
});

test("takes paths from the current folder, or absolute, and refuses those outside", async () => {
  const { paths } = await rulesFor(["a.ts", repo.path("README.md")], { cwd: repo.path("src/domain") });
  expect(paths.map(({ path }) => path)).toEqual(["src/domain/a.ts", "README.md"]);
  await expect(rulesFor(["../elsewhere.ts"], { cwd: repo.root })).rejects.toThrow("outside the repository");
});

test("prints each rule once, and says why a path has none", async () => {
  const paths = ["src/domain/a.ts", "src/b.ts", "src/generated/c.ts", "src/out/d.ts", "README.md"];
  expect(await invariants(["for", ...paths], { cwd: repo.root })).toEqual({
    code: 0,
    stderr: "",
    stdout: `SRC (judged by a model)
  Rule SRC holds.
  Hint: Be\\u001b kind.
  Read first: a.md
  Scope: src/**, !**/*.test.ts, !src/old/**
  Governs: src/domain/a.ts, src/b.ts

CORE (checked exactly, a warning)
  Rule CORE holds.
  forbid_imports = ["src/web/**"]
  Scope: src/domain/**
  Governs: src/domain/a.ts

No rule governs src/generated/c.ts: the spec excludes it.
No rule governs src/out/d.ts: git ignores it.
No rule governs README.md.
`,
  });
});

test("prints JSON", async () => {
  const { stdout } = await invariants(["for", "src/b.ts", "--format", "json"], { cwd: repo.root });
  expect(JSON.parse(stdout)).toMatchObject({
    paths: [{ path: "src/b.ts", invariants: ["SRC"] }],
    invariants: [{ id: "SRC", statement: "Rule SRC holds." }],
  });
});
