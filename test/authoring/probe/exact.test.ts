import { describe, expect, test } from "vitest";
import { PLANTING_LANGUAGES } from "../../../src/authoring/probe/exact/languages/table.js";
import { probe } from "../../../src/authoring/probe/probe.js";
import { exitCodeOfProbe } from "../../../src/authoring/probe/report.js";
import { LANGUAGES } from "../../../src/check/imports/languages.js";
import { type Files, Repo } from "../../support/repo.js";
import { specFile } from "../../support/spec.js";

const SHOP: Files = {
  "src/core/order.ts": 'import { money } from "./money.js";\n\nexport const total = money;\n',
  "src/core/money.ts": "export const money = 1;\n",
  "src/db/client.ts": "export const client = 1;\n",
  "src/util/text.ts": "export const text = 1;\n",
};

/** Each trial as its outcome and the lines that it added. */
async function probed(files: Files, scope: string[], check: object, more: Record<string, unknown>[] = []) {
  const repo = Repo.create().write({ ...files, ...specFile([{ id: "A-1", scope, check }, ...more]) });
  const { report } = await probe({ cwd: repo.root, cache: false });
  const trials = report.rules[0]?.trials ?? [];
  const rows = trials.map(({ outcome, diff = "" }) =>
    [outcome, ...(diff.match(/(?<=^\+)(?!\+\+).+/gm) ?? []).map((line) => line.trim())].join(" | "),
  );
  return { code: exitCodeOfProbe(report), rows, trials };
}

test("every language that exact checks read can be planted in", () => {
  expect(Object.keys(PLANTING_LANGUAGES)).toEqual(LANGUAGES.map(({ id }) => id));
});

test("plants each entry of each key", async () => {
  const check = {
    forbid_imports: ["src/{db,util}"],
    forbid_packages: ["node:fs", "@aws-sdk/*"],
    no_cycles: true,
    forbid_patterns: ["process.env.$NAME", "fetch($$$)", "// TODO"],
  };
  expect(await probed(SHOP, ["src/core"], check)).toMatchObject({
    code: 0,
    rows: [
      'caught | import * as imported from "../db/client.js";',
      'caught | import * as imported from "../util/text.js";',
      'caught | import * as imported from "node:fs";',
      'caught | import * as imported from "@aws-sdk/example";',
      'caught | import * as imported from "./money.js"; | import * as imported from "./order.js";',
      "caught | process.env.somename;",
      "caught | fetch(value);",
      "caught | // TODO",
    ],
  });
});

test("plants an import through a file outside the scope", async () => {
  expect(await probed(SHOP, ["src/core"], { forbid_imports: ["src/db"], transitive: true })).toMatchObject({
    code: 0,
    trials: [
      { key: "forbid_imports" },
      { key: "transitive", description: "src/core/money.ts imports src/util/text.ts, which imports src/db/client.ts" },
    ],
  });
});

test("adds a file where the repository has none to import", async () => {
  const files = { "src/core/a.ts": "export {};\n" };
  expect(await probed(files, ["src/core"], { only_imports: [], no_cycles: true })).toMatchObject({
    code: 0,
    trials: [{ key: "only_imports" }, { key: "no_cycles" }],
  });
});

describe("the project's own style", () => {
  const web = { "src/web/page.ts": 'import { client } from "~/db/client";\nimport { text } from "~/util/text";\n' };

  test("an alias that a setting explains is caught", async () => {
    const files = { ...SHOP, ...web, "tsconfig.json": '{ "compilerOptions": { "paths": { "~/*": ["./src/*"] } } }' };
    expect(await probed(files, ["src/core"], { forbid_imports: ["src/db"] })).toMatchObject({
      code: 0,
      rows: [
        'caught | import * as imported from "~/db/client";',
        'caught | import * as imported from "../db/client.js";',
      ],
    });
  });

  test("an alias that the check does not know is planted, and is not caught", async () => {
    const files = {
      ...SHOP,
      "src/db/pool.ts": "",
      "src/web/page.ts": 'import "@storage/client";\nimport "@storage/pool";\n',
    };
    const { code, rows } = await probed(files, ["src/core"], { forbid_imports: ["src/db"] });
    expect(code).not.toBe(0);
    expect(rows[0]).toMatch(/^(missed|undecided) \| import \* as imported from "@storage\/client";$/);
  });

  test("an undeclared name with one import is an alias, and a workspace's subpath is used as written", async () => {
    const files = {
      "package.json": '{ "workspaces": ["packages/*"], "dependencies": { "zod": "*" } }',
      "packages/db/package.json": '{ "name": "@shop/db" }',
      "packages/db/src/pool.ts": "",
      "src/web/page.ts": 'import "@storage/pool";\nimport "@shop/db/pool";\n',
      "src/core/order.ts": "",
    };
    const { trials } = await probed(files, ["src/core"], { forbid_imports: ["packages/db"] });
    expect(trials.map(({ description }) => description.replace(/.* by /, ""))).toEqual([
      "the alias @storage",
      "its workspace name",
      "a relative path",
    ]);
    expect(trials[0]?.outcome).not.toBe("caught");
  });

  test("a package's subpath is not taken for an alias", async () => {
    const files = { ...SHOP, "src/web/page.ts": 'import "@prisma/client";\nimport "react-dom/client";\n' };
    const { rows } = await probed(files, ["src/core"], { forbid_imports: ["src/db"] });
    expect(rows).toEqual(['caught | import * as imported from "../db/client.js";']);
  });

  test("a name that a framework imports automatically is not taken for an alias", async () => {
    const files = {
      "package.json": '{ "dependencies": { "nuxt": "^3.0.0" } }',
      "nuxt.config.ts": "export default defineNuxtConfig({});\n",
      "utils/money.ts": "export const money = 1;\n",
      "pages/cart.ts": "export const total = money;\n",
    };
    expect(await probed(files, ["pages"], { forbid_imports: ["utils"] })).toMatchObject({
      code: 0,
      rows: ['caught | import * as imported from "../utils/money";'],
    });
  });

  test("workspace names, CommonJS and components", async () => {
    const files = {
      "package.json": '{ "workspaces": ["packages/*"] }',
      "packages/db/package.json": '{ "name": "@shop/db", "main": "src/index.js" }',
      "packages/db/src/index.js": "",
      "packages/ui/package.json": '{ "name": "@shop/ui" }',
      "packages/ui/a.js": "const os = require('node:os')\n",
      "packages/ui/B.vue": "<script setup>\nconst b = 1;\n</script>\n",
    };
    expect((await probed(files, ["packages/ui"], { forbid_imports: ["packages/db"] })).rows).toEqual([
      'caught | import * as imported from "@shop/db";',
      'caught | import * as imported from "../db/src";',
      "caught | const imported = require('@shop/db')",
      "caught | const imported = require('../db/src')",
    ]);
  });

  test("Python, Go and Rust in one scope", async () => {
    const files = {
      "py/shop/__init__.py": "",
      "py/shop/core/order.py": "from __future__ import annotations\nfrom . import money\n",
      "py/shop/db/client.py": "",
      "go/go.mod": "module example.com/shop\n",
      "go/core/order.go": "// Package core has orders.\npackage core\n",
      "go/db/client.go": "package db\n",
      "rs/Cargo.toml": '[package]\nname = "shop"\n',
      "rs/src/lib.rs": "mod core;\nmod db;\n",
      "rs/src/core/mod.rs": "pub fn total() {}\n",
      "rs/src/db/mod.rs": "",
    };
    const check = {
      forbid_imports: ["**/db/**"],
      forbid_packages: ["os.system", "std::fs"],
      forbid_patterns: ["exit($A)"],
    };
    expect((await probed(files, ["**/core/**"], check)).rows).toEqual([
      'caught | import _ "example.com/shop/db"',
      "caught | from shop.db import client",
      "caught | from ..db import client",
      "caught | use crate::db::*;",
      'caught | import _ "os.system"',
      "caught | from os import system",
      "caught | use std::fs;",
      "caught | func run() { | exit(somea) | }",
      "caught | exit(somea)",
      "caught | fn run() { | exit(somea); | }",
    ]);
  });
});

describe("what is not a success", () => {
  test("a dead glob is a miss, shown by an import of what it was meant for", async () => {
    expect(await probed(SHOP, ["src/core"], { forbid_imports: ["db/**", "src/nowhere"] })).toMatchObject({
      code: 1,
      rows: ['missed | import * as imported from "../db/client.js";', "missed"],
      trials: [{ reason: "db/** in forbid_imports matches no file, so it forbids nothing. Did you mean src/db?" }, {}],
    });
  });

  test("a dead glob in the scope is a miss", async () => {
    expect(await probed(SHOP, ["src/core", "src/domain"], { forbid_packages: ["pg"] })).toMatchObject({
      code: 1,
      trials: [{ outcome: "caught" }, { outcome: "missed", key: "scope", entry: "src/domain" }],
    });
  });

  test("a rule that fails anyway has not caught a violation that it cannot see", async () => {
    const files = { ...SHOP, "src/core/old.ts": 'import "pg";\n' };
    expect(await probed(files, ["src/core"], { forbid_packages: ["pg", "src/db"] })).toMatchObject({
      code: 2,
      trials: [
        { outcome: "caught" },
        { outcome: "undecided", reason: expect.stringContaining("Its files belong in forbid_imports.") },
      ],
    });
  });

  test.each([
    ["an empty scope", ["lib"], { forbid_packages: ["pg"] }],
    ["a pattern that is no code", ["src/core"], { forbid_patterns: ["if ((("] }],
    ["a scope with nothing outside it", ["**"], { only_imports: [] }],
  ])("%s cannot be probed", async (_, scope, check) => {
    expect(await probed(SHOP, scope, check)).toMatchObject({ code: 2, rows: ["not-planted"] });
  });

  test("what a permission allows is not planted", async () => {
    const permission = {
      id: "A-2",
      kind: "allowed",
      scope: ["src/core/money.ts"],
      check: { allow_imports: ["src/db"] },
    };
    expect(await probed(SHOP, ["src/core"], { forbid_imports: ["src/db"] }, [permission])).toMatchObject({
      code: 0,
      trials: [{ description: "src/core/order.ts imports src/db/client.ts by a relative path" }],
    });
  });
});
