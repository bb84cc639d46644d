import { describe, expect, test } from "vitest";
import { decide, violations } from "./support.js";

const core = { scope: ["src/core/**"] };
const noWeb = { forbid_imports: ["src/web/**"] };
const GO = { "go.mod": "module x.io/m", "src/web/a.go": "package web", "src/web/b.go": "package web" };

describe("forbid_imports", () => {
  test("reports each import with its line and target", async () => {
    const files = { "src/core/a.ts": '\n  import { b } from "../web/b.js";', "src/web/b.ts": "" };
    expect(await decide(files, noWeb, core)).toEqual({
      grade: "fail",
      rationale: "1 violation in 1 of 1 file.",
      findings: [
        {
          path: "src/core/a.ts",
          line: 2,
          quote: 'import { b } from "../web/b.js";',
          note: "imports src/web/b.ts, which is forbidden",
          target: "src/web/b.ts",
        },
      ],
    });
  });

  test.each(["src/web", "src/web/**", "src/web/*.go", "src/*/b.go", "src/*"])(
    "%s matches a Go package",
    async (glob) => {
      const files = { ...GO, "src/core/a.go": 'package core\nimport "x.io/m/src/web"' };
      expect(await violations(files, { forbid_imports: [glob] }, core)).toEqual(["src/core/a.go:2 src/web"]);
    },
  );

  test("a negated glob takes targets away", async () => {
    const files = { "src/core/a.ts": 'import "../web/b"\nimport "../web/c"', "src/web/b.ts": "", "src/web/c.ts": "" };
    const check = { forbid_imports: ["src/web/**", "!**/b.ts"] };
    expect(await violations(files, check, core)).toEqual(["src/core/a.ts:2 src/web/c.ts"]);
  });

  test.each([
    ["a.ts", 'import "../web/gone.js"', "src/web/*.ts"],
    ["a.ts", 'import "../Web/b"', "src/web/**"],
    ["a.ts", 'import("../web/" + name)', "src/web/**"],
    ["a.py", "from ..web.gone import a", "src/web/*.py"],
    ["a.rs", "use crate::web::gone::A;", "src/web/**"],
    ["a.go", 'package a\nimport "x.io/m/src/web/gone"', "src/web/**/*.go"],
  ])("%s: %j is matched by its written path", async (name, code, glob) => {
    const files = { ...GO, "src/web/b.ts": "", [`src/core/${name}`]: code };
    expect(await violations(files, { forbid_imports: [glob] }, core)).toHaveLength(1);
  });

  test("an excluded file is still a forbidden target", async () => {
    const files = { "src/core/a.ts": 'import "../web/b"', "src/web/b.ts": "" };
    expect(await violations(files, noWeb, { ...core, exclude: ["src/web"] })).toHaveLength(1);
  });

  test("a glob that matches no file is warned of", async () => {
    const { warnings } = await decide({ "a.ts": "" }, { forbid_imports: ["express"] });
    expect(warnings).toEqual(['"express" in forbid_imports matches no file. A package belongs in forbid_packages.']);
  });

  test("types count unless they are ignored", async () => {
    const files = { "src/core/a.ts": 'import { type B } from "../web/b"', "src/web/b.ts": "" };
    expect(await violations(files, noWeb, core)).toHaveLength(1);
    expect(await violations(files, { ...noWeb, ignore_type_imports: true }, core)).toEqual([]);
  });
});

describe("forbid_packages", () => {
  const CODE: Record<string, (name: string) => string> = {
    ts: (name) => `import "${name}"`,
    py: (name) => name,
    rs: (name) => `use ${name};`,
    go: (name) => `package a\nimport "${name}"`,
  };

  test.each([
    ["ts", "express", ["express", "express/lib"], ["express-session", "@types/express", "./express"]],
    ["ts", "fs", ["fs", "node:fs", "fs/promises"], ["fs-extra"]],
    ["ts", "node:fs", ["fs", "node:fs/promises"], ["node:path"]],
    ["ts", "node:*", ["path", "node:test", "fs/promises"], ["test", "node-fetch"]],
    ["ts", "node:test", ["node:test"], ["test"]],
    ["ts", "@aws-sdk/*", ["@aws-sdk/s3/x"], ["@aws-sdk-x/s3"]],
    ["ts", "lodash", ["lodash/fp"], ["lodash.get"]],
    ["py", "django.db", ["import django.db.models", "from django import db"], ["import django", "import django.dbx"]],
    ["py", "Flask-Login", ["import flask_login"], ["from . import flask_login"]],
    ["rs", "std::fs", ["std::fs::File", "std::{io, fs}"], ["std::fmt"]],
    ["rs", "tokio-util", ["tokio_util::A"], ["tokio::A", "tokio_util_x::A"]],
    ["go", "example.com/sdk", ["example.com/sdk", "example.com/sdk/a"], ["example.com/sdk-v2", "example.com/sdk.v2"]],
    ["go", "example.com/sdk/...", ["example.com/sdk"], ["example.com/sdkx"]],
  ])("%s: %s", async (ending, entry, banned, others) => {
    const files = Object.fromEntries(
      [...banned, ...others].map((name, at) => [`p/${at}.${ending}`, CODE[ending]?.(name) ?? ""]),
    );
    const { findings } = await decide(files, { forbid_packages: [entry] });
    expect(findings.map(({ path }) => path)).toEqual(banned.map((_, at) => `p/${at}.${ending}`));
  });

  test("a negated entry makes an exception", async () => {
    const files = { "a.ts": 'import "path"\nimport "fs"' };
    expect(await violations(files, { forbid_packages: ["node:*", "!node:path"] })).toEqual(["a.ts:2 node:fs"]);
  });

  test("a workspace package is that package, by name or by path", async () => {
    const files = {
      "db/package.json": '{ "name": "@acme/db" }',
      "db/index.ts": 'import "./index"',
      "app/a.ts": 'import "@acme/db"\nimport "../db"',
    };
    expect(await violations(files, { forbid_packages: ["@acme/db"] })).toEqual([
      "app/a.ts:1 @acme/db",
      "app/a.ts:2 @acme/db",
    ]);
  });

  test("a Rust name is reported where it first becomes forbidden", async () => {
    const files = { "a.rs": "use std::fs;\nfn f() { fs::read() }" };
    expect(await violations(files, { forbid_packages: ["std::fs"] })).toEqual(["a.rs:1 std::fs"]);
    expect(await violations(files, { forbid_packages: ["std::fs::read"] })).toEqual(["a.rs:2 std::fs::read"]);
  });

  test("Rust's test code is left out unless the scope names tests", async () => {
    const files = {
      "src/lib.rs": "#[cfg(test)] mod tests;",
      "src/tests.rs": "use x::A;",
      "tests/a.rs": "#[test] fn f() { x::a() }",
    };
    const check = { forbid_packages: ["x"] };
    expect(await violations(files, check)).toEqual(["tests/a.rs:1 x"]);
    expect(await violations(files, check, { scope: ["src/lib.rs", "src/**/tests.rs"] })).toEqual(["src/tests.rs:1 x"]);
    expect(await violations(files, check, { scope: ["src/t*"] })).toEqual(["src/tests.rs:1 x"]);
  });
});

test("only_imports allows the scope, the list and packages", async () => {
  const files = {
    "src/core/a.ts": ["./b", "../shared/c", "react", "./gone", "../web/d", "../web/gone"]
      .map((name) => `import "${name}"`)
      .join("\n"),
    "src/core/b.ts": "",
    "src/shared/c.ts": "",
    "src/web/d.ts": "",
  };
  expect(await violations(files, { only_imports: ["src/shared"] }, core)).toEqual([
    "src/core/a.ts:5 src/web/d.ts",
    "src/core/a.ts:6 src/web/gone",
  ]);
  expect(await violations(files, { only_imports: [] }, core)).toHaveLength(3);
});

test("a permission exempts the imports that it lists, for the files of its own scope", async () => {
  const code = 'import "../web/b"\nimport "../web/c"\nimport "fs"';
  const files = { "src/core/a.ts": code, "src/core/z.ts": code, "src/web/b.ts": "", "src/web/c.ts": "" };
  const allowed: [string[], string[]][] = [[["src/core/a.ts"], ["src/web/b.ts", "node:fs"]]];
  expect(await violations(files, { ...noWeb, forbid_packages: ["fs"] }, { ...core, allowed })).toEqual([
    "src/core/a.ts:2 src/web/c.ts",
    "src/core/z.ts:1 src/web/b.ts",
    "src/core/z.ts:2 src/web/c.ts",
    "src/core/z.ts:3 node:fs",
  ]);
});

describe("transitive", () => {
  const check = { ...noWeb, forbid_packages: ["express"], transitive: true };
  const files = {
    "src/core/first.ts": 'import "./a"',
    "src/core/a.ts": 'import "../lib/b"',
    "src/lib/b.ts": 'import "./c"\nimport type { E } from "express"',
    "src/lib/c.ts": 'import "./b"\nimport "../web/d"',
    "src/web/d.ts": "syntax ( error",
  };

  test("reports the import that leaves the scope, with the chain to each forbidden target", async () => {
    const { findings, incomplete } = await decide(files, check, core);
    expect(findings.map(({ chain }) => chain)).toEqual([
      ["src/core/a.ts", "src/lib/b.ts", "express"],
      ["src/core/a.ts", "src/lib/b.ts", "src/lib/c.ts", "src/web/d.ts"],
    ]);
    expect(findings[0]?.note).toContain("src/core/a.ts -> src/lib/b.ts -> express");
    expect(incomplete).toBeUndefined();
    expect(await violations(files, { ...check, transitive: false }, core)).toEqual([]);
  });

  test("ignored types and permitted imports break a chain", async () => {
    const allowed: [string[], string[]][] = [[["src/**"], ["src/web/d.ts"]]];
    expect(await violations(files, { ...check, ignore_type_imports: true }, { ...core, allowed })).toEqual([]);
  });

  test("an unreadable file on the way is an error, and an excluded one is not followed", async () => {
    const broken = { ...files, "src/lib/b.ts": "import {" };
    expect(await decide(broken, check, core)).toMatchObject({
      grade: "error",
      rationale: expect.stringContaining("src/lib/b.ts"),
    });
    expect(await decide(broken, check, { ...core, exclude: ["src/lib"] })).toMatchObject({
      grade: "pass",
      doubts: [{ cause: "not-followed", decisive: false, path: "src/lib/b.ts" }],
    });
  });

  test("every file of a Go package is followed, and the import is reported once", async () => {
    const lib = 'package lib\nimport "x.io/m/src/web"';
    const project = {
      ...GO,
      "src/core/a.go": 'package a\nimport "x.io/m/lib"',
      "lib/a.go": "package lib",
      "lib/b.go": lib,
      "lib/c.go": lib,
    };
    expect(await violations(project, check, core)).toEqual(["src/core/a.go:2 src/web"]);
  });
});
