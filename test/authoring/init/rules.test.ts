import fc from "fast-check";
import { expect, test } from "vitest";
import { inferRules } from "../../../src/authoring/init/infer.js";
import { renderSpec } from "../../../src/authoring/init/spec-text.js";
import { check } from "../../../src/check/check.js";
import { Snapshot } from "../../../src/core/scope/snapshot.js";
import { parseSpec } from "../../../src/core/spec/load.js";
import { scratchFolder, writeFiles } from "../../support/repo.js";
import { SHOP, several } from "./support.js";

type Texts = Record<string, string>;

const NOT_COVERED = "Tests and other files outside the scope are not covered.";

async function statementsFor(files: Texts): Promise<string[]> {
  return (await inferRules(Snapshot.fromFiles(files))).entries.map(({ statement }) => statement);
}

/** Writes the starter spec for `files`, and gives the results that are not a clean pass once `change` is made. */
async function troubleAfter(files: Texts, change: Texts = {}): Promise<string[]> {
  const cwd = scratchFolder();
  const { entries } = await inferRules(Snapshot.fromFiles(files));
  writeFiles(cwd, { ...files, ...change, "invariants/invariants.toml": renderSpec("shop", entries) });
  const { results } = await check({ cwd, cache: false });
  return results.filter(({ grade, warnings }) => grade !== "pass" || warnings).map(({ statement }) => statement);
}

test("describes a layered TypeScript service", async () => {
  expect(await statementsFor(SHOP)).toEqual([
    "src/domain imports nothing else from this repository.",
    "Only src/db imports pg.",
    `Only src/web imports express. ${NOT_COVERED}`,
    "There are no import cycles.",
  ]);
});

test("names an alias that it cannot follow, and uses and keeps the aliases that it is given", async () => {
  const snapshot = Snapshot.fromFiles({
    ...SHOP,
    ...several("src/web/a#.ts", 'import "$model/a1"; import "../db/a0.js";'),
  });
  const aliases = { $model: "src/domain" };
  const [without, given] = [await inferRules(snapshot), await inferRules(snapshot, undefined, aliases)];
  expect({
    without: without.notes,
    notes: given.notes,
    first: given.entries[0]?.statement,
    aliases: (await parseSpec(renderSpec("shop", given.entries, given), "spec.toml")).aliases,
  }).toEqual({
    without: [expect.stringMatching(/the alias "\$model".*init --print/s)],
    notes: [],
    first: "src/domain imports nothing else from this repository.",
    aliases,
  });
});

test("takes MDX pages for documentation, and not for code", async () => {
  expect(await statementsFor({ ...SHOP, ...several("guide/a#.mdx", 'import "../src/db/a0.js"\n\n# A', 30) })).toEqual(
    await statementsFor(SHOP),
  );
});

test("passes today, fails on what it forbids, and leaves new tests alone", async () => {
  expect(await troubleAfter(SHOP)).toEqual([]);
  expect(await troubleAfter(SHOP, { "src/domain/new.test.ts": 'import "pg"; import "../web/a0.js";' })).toEqual([]);
  expect(await troubleAfter(SHOP, { "src/domain/new.ts": 'import "pg"; import "../db/a0.js";' })).toEqual([
    "src/domain imports nothing else from this repository.",
    "Only src/db imports pg.",
  ]);
});

test("leaves out tests, examples, scripts, and vendored or generated code, and says so where they break a rule", async () => {
  const beside = ["test", "www", "examples/a", "scripts", "src/vendor", "src/db/generated", "src/web/__tests__"];
  const files = Object.assign({ ...SHOP }, ...beside.map((folder) => several(`${folder}/a#.ts`, 'import "pg";', 9)));
  expect(await statementsFor(files)).toEqual([
    "src/domain imports nothing else from this repository.",
    `Only src/db imports pg. ${NOT_COVERED}`,
    `Only src/web imports express. ${NOT_COVERED}`,
    "There are no import cycles.",
  ]);
  expect(await troubleAfter(files)).toEqual([]);
});

test("leaves out a file that cannot be read, and says so", async () => {
  const files = { ...SHOP, "src/web/broken.ts": "import {" };
  expect((await inferRules(Snapshot.fromFiles(files))).notes).toEqual([
    expect.stringContaining("src/web/broken.ts has a syntax error on line 1"),
  ]);
  expect(await troubleAfter(files)).toEqual([]);
});

test("lets a foundation import the generated code that lies in it", async () => {
  const files = { ...SHOP, "src/domain/generated/rates.ts": "", "src/domain/a0.ts": 'import "./generated/rates.js";' };
  expect(await statementsFor(files)).toEqual(await statementsFor(SHOP));
  expect(await troubleAfter(files, { "src/domain/new.ts": 'import "../main.js";' })).toContain(
    "src/domain imports nothing else from this repository.",
  );
});

test("keeps a large member of a workspace whole", async () => {
  const user = (name: string) => several(`packages/${name}/a#.ts`, 'import "../core/x/a0.js";');
  const files = {
    "packages/core/package.json": "{}",
    ...several("packages/core/x/a#.ts", 'import "../y/a0.js";'),
    ...several("packages/core/y/a#.ts", ""),
    ...user("web"),
    ...user("cli"),
  };
  expect(await statementsFor(files)).toContain("packages/core imports nothing else from this repository.");
});

test("gives its English example a scope that exists", async () => {
  const files = Object.fromEntries(Object.entries(SHOP).map(([path, text]) => [path.replace("src/", "lib/"), text]));
  const { entries } = await inferRules(Snapshot.fromFiles(files));
  expect(renderSpec("shop", entries)).toMatch(/^# scope = \["lib\//m);
});

test("does not repeat what the Go compiler already forbids", async () => {
  const go = (name: string, ...imports: string[]) =>
    several(`internal/${name}/a#.go`, `package ${name}\n${imports.map((one) => `import _ "${one}"\n`).join("")}`);
  const files = {
    "go.mod": "module x.test/shop\n",
    ...go("model"),
    ...go("store", "x.test/shop/internal/model", "database/sql"),
    ...go("api", "x.test/shop/internal/model", "x.test/shop/internal/store"),
    "internal/api/page.html": "<p>",
  };
  expect(await statementsFor(files)).toEqual(["Only internal/store imports database/sql."]);
  expect(await troubleAfter(files)).toEqual([]);
});

test("takes the modules of a flat Python package for its parts", async () => {
  const files = {
    "shop/__init__.py": "",
    "shop/money.py": "",
    ...several("shop/job#.py", "from . import money\n"),
    "shop/cli.py": "import click\nfrom . import job0, job1, job2, job3\n",
  };
  expect(await statementsFor(files)).toEqual(
    expect.arrayContaining(["shop/money.py imports nothing else from this repository."]),
  );
  expect(await troubleAfter(files)).toEqual([]);
});

test("writes no rule for a module of types", async () => {
  const files = {
    "shop/__init__.py": "",
    "shop/money.py": "",
    "shop/shapes.py": "from typing import TYPE_CHECKING\nif TYPE_CHECKING:\n    from . import money\n",
    ...several("shop/job#.py", "from . import money, shapes\n"),
  };
  const statements = await statementsFor(files);
  expect(statements).toContain("shop/money.py imports nothing else from this repository.");
  expect(statements.filter((statement) => statement.startsWith("shop/shapes.py"))).toEqual([]);
});

test.each<[string, Texts, string]>([
  ["empty", {}, "English rules work for any language"],
  ["in another language", several("src/a#.hs", "module A where"), "do not read Haskell"],
  ["tiny", { "index.js": "" }, "no structure that is worth a rule yet"],
])("gives a repository that is %s a valid spec and a reason", async (_, files, reason) => {
  expect(await inferRules(Snapshot.fromFiles(files))).toMatchObject({
    entries: [],
    notes: [expect.stringContaining(reason)],
  });
  expect(await troubleAfter(files)).toEqual([]);
});

test("passes for any imports among folders of any name", async () => {
  const names = ["a", "[id]", "(group)", "b c", "{x,y}", "!é", 'q"', "w*"];
  const place = fc.tuple(fc.constantFrom(...names), fc.nat(3));
  await fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(place, place), { minLength: 10, maxLength: 40 }), async (imports) => {
      const files: Texts = Object.assign({}, ...names.map((name) => several(`src/${name}/a#.ts`, "")));
      for (const pair of imports) {
        const [from, to] = pair.map(([name, index]) => `${name}/a${index}`).sort();
        files[`src/${from}.ts`] += `import ${JSON.stringify(`../${to}.js`)};\n`;
      }
      expect(await troubleAfter(files)).toEqual([]);
    }),
    { seed: 7, numRuns: 15 },
  );
});

test("names the place that a rule holds in, when a script elsewhere breaks it", async () => {
  expect(await statementsFor({ ...SHOP, "scripts/seed.ts": 'import "pg";' })).toContain(
    "In the code under src/, only src/db imports pg.",
  );
});

test("names the language that a rule covers, and those that no rule can", async () => {
  const files = { ...SHOP, ...several("server/a#.hs", "", 9), "src/domain/Rates.hs": "" };
  const { entries, notes, unreadLanguages } = await inferRules(Snapshot.fromFiles(files));
  expect({ statements: entries.map(({ statement }) => statement), notes }).toEqual({
    statements: [
      "The TypeScript code in src/domain imports nothing else from this repository.",
      "In the TypeScript code under src/, only src/db imports pg.",
      `In the TypeScript code under src/, only src/web imports express. ${NOT_COVERED}`,
      "There are no import cycles in the TypeScript code under src/.",
    ],
    notes: [expect.stringContaining("do not read Haskell (10 files)")],
  });
  expect(renderSpec("shop", entries, { unreadLanguages })).toMatch(
    /^strict = true\n\n# Exact checks do not read Haskell/m,
  );
});

test("says nothing of scripts that use no imports", async () => {
  expect(await statementsFor(several("static/js/a#.js", '$("a").hide();', 12))).toEqual([]);
});

test.each<[string, Texts]>([
  ["svelte", { "src/ui/A.svelte": "<p>a</p>", "src/web/B.svelte": "<p>b</p>" }],
  ["react", { "src/web/page.ts": 'import "next/link";' }],
  ["@angular/core", {}],
])("does not confine %s in a project that is built on it", async (name, more) => {
  const statements = await statementsFor({ ...SHOP, ...several("src/ui/a#.ts", `import "${name}";`, 8), ...more });
  expect(statements.filter((statement) => statement.includes(name))).toEqual([]);
  expect(statements).toContain("Only src/db imports pg.");
});

test("confines a library of components that one part uses", async () => {
  expect(
    await statementsFor({ ...several("src/core/a#.ts", "", 12), ...several("src/view/a#.tsx", 'import "react";', 3) }),
  ).toContain("Only src/view imports react.");
});
