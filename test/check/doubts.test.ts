import { describe, expect, test } from "vitest";
import { recordBaseline } from "../../src/check/record-baseline.js";
import { type CheckOptions, check, exitCodeOf } from "../../src/index.js";
import { type Files, Repo } from "../support/repo.js";
import { specFile } from "../support/spec.js";

const IGNORE = ["// invariants", "ignore A: only plugins\n"].join("-");
const PAGE = "export const page = 1;\n";
const rule = (forbid_imports = ["src/web"], scope = ["src/core", "src/jobs"], more = {}) =>
  specFile([{ id: "A", scope, check: { forbid_imports, ...more } }]);
const SHOP = { ...rule(), "src/core/a.ts": "", "src/jobs/b.ts": "export const b = 1;\n", "src/web/page.ts": PAGE };
const RENAMED = { "src/web/page.ts": null, "src/ui/page.ts": PAGE };

const vite = (folder: string) => ({
  "vite.config.ts": `export default { resolve: { alias: { x: "/src/${folder}" } } }`,
});

const run = (repo: Repo, options: CheckOptions = {}) =>
  check({ cwd: repo.root, cache: false, exactOnly: true, ...options });

describe("under --changed", () => {
  test.each<[string, Files, Files, number, CheckOptions?]>([
    ["renaming the forbidden folder is undecided", {}, RENAMED, 2],
    ["also if a README stays", { "src/web/README.md": "Web" }, RENAMED, 2],
    ["also if the glob names other folders", { ...rule(["src/{web,api}"]), "src/api/c.ts": "" }, RENAMED, 2],
    ["deleting it is undecided", {}, { "src/web/page.ts": null }, 2],
    ["renaming it with its glob passes", {}, { ...RENAMED, ...rule(["src/ui"]) }, 0],
    ["also under the base's rules", {}, { ...RENAMED, ...rule(["src/ui"]) }, 0, { rulesFrom: "main" }],
    [
      "a glob that covers both places needs no edit",
      rule(["src/{web,ui}"]),
      RENAMED,
      0,
      { rulesFrom: "main", strict: true },
    ],
    [
      "moving a part of the scope away is undecided",
      {},
      { "src/jobs/b.ts": null, "lib/b.ts": SHOP["src/jobs/b.ts"] },
      2,
    ],
    ["deleting a part of the scope passes", {}, { "src/jobs/b.ts": null }, 0],
    [
      "a new file that takes the name from a forbidden module is undecided",
      { ...rule(["shop"]), "lib/shop/__init__.py": "" },
      { "lib/__init__.py": "" },
      2,
    ],
    [
      "a mistyped glob of the scope is not skipped under strict",
      rule(undefined, ["src/core", "src/job"]),
      { "src/jobs/c.ts": "" },
      2,
      { strict: true },
    ],
    [
      "a bundler's config alone can make a violation",
      { "src/core/a.ts": 'import "x/page"', ...vite("jobs"), "src/jobs/page.ts": "" },
      vite("web"),
      1,
    ],
    ["a doubt that the base had too is not skipped", { "src/core/a.ts": "import(name);" }, { "README.md": "" }, 2],
  ])("%s", async (...[, base, change, code, options]) => {
    const repo = Repo.create({ ...SHOP, ...base });
    repo.git("switch", "--quiet", "--create", "topic");
    repo.commit(change);
    expect(exitCodeOf(await run(repo, { changed: "main", ...options }))).toBe(code);
  });
});

test("a .gitignore settles a doubt only once the trusted commit has it, with the cache too", async () => {
  const repo = Repo.create({ ...SHOP, ...rule(undefined, undefined, { transitive: true }) });
  const before = repo.head();
  repo.commit({ "src/core/a.ts": 'import "../gen/client";', ".gitignore": "gen" });
  const codeFrom = async (rulesFrom?: string) => exitCodeOf(await run(repo, { cache: undefined, rulesFrom }));
  const codes = { own: await codeFrom(), before: await codeFrom(before), merged: await codeFrom("main") };
  expect(codes).toEqual({ own: 0, before: 2, merged: 0 });
});

test("strict makes a rule undecided if a glob of its scope matches no file", async () => {
  const repo = Repo.create({ ...SHOP, ...rule(undefined, ["src/core", "src/job"]) });
  const codes = { plain: exitCodeOf(await run(repo)), strict: exitCodeOf(await run(repo, { strict: true })) };
  expect(codes).toEqual({ plain: 0, strict: 2 });
});

test("an ignore settles a doubt outside the scope of a rule that follows imports", async () => {
  const repo = Repo.create({
    ...SHOP,
    ...rule(undefined, undefined, { transitive: true }),
    "src/core/a.ts": 'import "../lib/load";',
    "src/lib/load.ts": `${IGNORE}import(name);`,
  });
  expect((await run(repo)).results).toMatchObject([{ grade: "pass", doubts: [{ decisive: false }] }]);
});

test("a baseline covers findings, and never a doubt beside them", async () => {
  const repo = Repo.create({ ...SHOP, "src/core/a.ts": 'import "../web/page";\nimport("../web/" + name);' });
  await recordBaseline({ cwd: repo.root, cache: false, exactOnly: true });
  const before = exitCodeOf(await run(repo));
  repo.commit({ "src/core/c.ts": "import(name);" });
  expect({ before, after: exitCodeOf(await run(repo)) }).toEqual({ before: 0, after: 2 });
});
