import { describe, expect, test } from "vitest";
import type { Check } from "../../../src/core/spec/spec.js";
import { memoryCache } from "../../../src/util/cache/cache.js";
import { emptyFiles, type Texts } from "../imports/support.js";
import { decide, violations } from "./support.js";

const json = JSON.stringify;
const WEB = { forbid_imports: ["src/web/**"] };

/** The findings in the first of the files. */
function findingsIn(files: Texts, check: Check) {
  return violations(files, check, { scope: Object.keys(files).slice(0, 1) });
}

describe("TypeScript and JavaScript", () => {
  const compilerOptions = { paths: { "@w/*": ["./src/web/*"] } };
  const refers = (path: string) => ({ references: [{ path }] });

  test.each<[string, Texts]>([
    ["a referenced config", { "tsconfig.json": json(refers("./b.json")), "b.json": json({ compilerOptions }) }],
    [
      "a config two references away",
      {
        "tsconfig.json": json({ files: [], ...refers("./b.json") }),
        "b.json": json({ files: [], ...refers("./c.json") }),
        "c.json": json({ compilerOptions }),
      },
    ],
    [
      "a config that lists only its entry point",
      {
        "tsconfig.json": json({ files: [], ...refers("./b.json") }),
        "b.json": json({ files: ["src/main.ts"], compilerOptions }),
      },
    ],
    ["deno.json", { "deno.json": json({ imports: { "@w/": "./src/web/" } }) }],
    ["module-alias", { "package.json": json({ _moduleAliases: { "@w": "src/web" } }) }],
  ])("an alias is read from %s, even after a pass was cached", async (_, settings) => {
    const code = { "src/a.ts": 'import "@w/b"', "src/web/b.ts": "" };
    const setting = { scope: ["src/a.ts"], cache: memoryCache() };
    const blank = Object.fromEntries(Object.keys(settings).map((path) => [path, "{}"]));
    expect(await violations({ ...code, ...blank }, WEB, setting)).toEqual([]);
    expect(await violations({ ...code, ...settings }, WEB, setting)).toEqual(["src/a.ts:1 src/web/b.ts"]);
  });

  test.each([
    'new Worker(new URL("./web/b.ts", import.meta.url))',
    'require(path.join(__dirname, "web", "b"))',
    'require(__dirname + "/web/b")',
    'import.meta.glob(["./web/*.ts", "!./web/c.ts"])',
    'require.context("./web")',
  ])("%s is an import", async (code) => {
    expect(await findingsIn({ "src/a.ts": code, "src/web/b.ts": "" }, WEB)).toHaveLength(1);
  });

  test("imports are followed into the file of each platform", async () => {
    const files = { "a.ts": 'import "./map"', "map.ios.tsx": "", "map.android.tsx": 'import "pg"' };
    expect(await findingsIn(files, { forbid_packages: ["pg"], transitive: true })).toEqual(["a.ts:1 pg"]);
  });

  test("a catch-all alias into node_modules hides no built-in module", async () => {
    const settings = json({ compilerOptions: { paths: { "*": ["node_modules/*"] } } });
    const files = { "a.ts": 'import "fs"', "tsconfig.json": settings };
    expect(await findingsIn(files, { forbid_packages: ["node:*"] })).toEqual(["a.ts:1 node:fs"]);
  });

  const workspace = { "package.json": json({ workspaces: ["./packages/*/"] }) };
  test.each<[string, object, Texts]>([
    ["a glob that ends in a slash", {}, workspace],
    ["Lerna's default", {}, { "lerna.json": "{}" }],
    ["Rush", {}, { "rush.json": json({ projects: [{ projectFolder: "packages/b" }] }) }],
    ["a bundle of another name", { main: "dist/b.cjs.js" }, workspace],
    ["a committed build", { main: "dist/index.js" }, { ...workspace, "packages/b/dist/index.js": "" }],
  ])("a workspace package leads to its source with %s", async (_, manifest, others) => {
    const files = {
      "packages/a/a.ts": 'import "b"',
      "packages/a/package.json": json({ dependencies: { b: "^1.0.0" } }),
      "packages/b/package.json": json({ name: "b", ...manifest }),
      "packages/b/src/index.ts": 'import "pg"',
      ...others,
    };
    expect(await findingsIn(files, { forbid_packages: ["pg"], transitive: true })).toEqual(["packages/a/a.ts:1 pg"]);
  });
});

describe("Python", () => {
  test.each(["def f():\n    x = (a +\n  b)\n    import pg", "def f():\n\tx = [')', a.  # (\nb]\n\timport pg"])(
    "a line inside brackets may start anywhere: %j",
    async (code) => {
      expect(await findingsIn({ "a.py": code }, { forbid_packages: ["pg"] })).toEqual(["a.py:4 pg"]);
    },
  );

  test.each([
    ["import os\n# é😀\nos.system('a')\nos.getcwd()", "os.system", ["a.py:3 os.system"]],
    ["\n\nimport os as o\nf'{o.environ.get(a)}'", "os.environ", ["a.py:4 os.environ"]],
    ["import os\nos.system('a')", "os", ["a.py:1 os"]],
    ["import p.b\nimport p.c\np.c.f()", "p.c", ["a.py:2 p.c"]],
    ["import os\nself.os.system('os.system')", "os.system", []],
  ])("a member is found where it is used, unless its import is: %j", async (code, entry, expected) => {
    expect(await findingsIn({ "a.py": code }, { forbid_packages: [entry] })).toEqual(expected);
  });

  test("a module that is reached through its package is found, and closes no cycle", async () => {
    const shop = { ...emptyFiles("src/__init__.py", "src/web/__init__.py"), "src/web/v.py": "import a" };
    const check = { ...WEB, no_cycles: true };
    expect(await findingsIn({ "a.py": "import src\nsrc.web.v.f()", ...shop }, check)).toEqual(["a.py:2 src/web/v.py"]);
    expect(await findingsIn({ "a.py": "from src import web\nweb.v.f()", ...shop }, check)).toHaveLength(1);
  });

  test.each<Texts>([
    { "requirements.txt": "Alembic==1.0\ncelery[redis]\n" },
    { "pyproject.toml": '[project]\ndependencies = ["alembic>=1", "celery"]' },
  ])("a dependency wins over a namesake: %j", async (manifest) => {
    const code = "from alembic.config import Config\nfrom celery import Celery";
    const files = { "app/core/a.py": code, ...emptyFiles("alembic/env.py", "app/celery.py"), ...manifest };
    expect(await findingsIn(files, { only_imports: [] })).toEqual([]);
  });

  test("a namespace that is spread over folders is found in each", async () => {
    const files = { "bases/shop/api/a.py": "from shop.db import rows", "parts/shop/db/rows.py": "" };
    expect(await findingsIn(files, { forbid_imports: ["parts"] })).toEqual([
      "bases/shop/api/a.py:1 parts/shop/db/rows.py",
    ]);
  });
});

describe("Rust and Go", () => {
  test("paths keep their lines and their test marks around function bodies", async () => {
    const code = `fn a() {\n  let _ = "é😀}";\n  pg::a();\n}\n#[rstest]\nfn b() { pg::b() }\nfn c() {}
      mod d { fn e(_: [u8; 1]) -> pg::E {\n  f(|| pg::e()) } }\nunsafe extern "C" { pub safe fn g(_: pg::G); }`;
    expect(await findingsIn({ "src/lib.rs": code }, { forbid_packages: ["pg"] })).toEqual(
      [3, 8, 9, 10].map((line) => `src/lib.rs:${line} pg`),
    );
  });

  test("precise capturing is neither an import nor a syntax error", async () => {
    const code = "fn a<'x>(b: &'x u8) -> impl pg::E + use<> {\n  use pg::F;\n}\nfn c<T>() -> impl E + use<T> {}";
    expect(await findingsIn({ "src/lib.rs": code }, { forbid_packages: ["pg"] })).toEqual([
      "src/lib.rs:1 pg",
      "src/lib.rs:2 pg",
    ]);
  });

  test("a generator is no part of the package that it lies in", async () => {
    const files = {
      "a/gen.go": '//go:build ignore\n\npackage main\nimport "m/a"',
      "a/a.go": "package a\nfunc (a A) Map[T any]() {}",
      "go.mod": "module m",
    };
    expect(await violations(files, { no_cycles: true })).toEqual([]);
  });
});

test.each([
  ["a.ts", "@nestjs/{common,core}", 'import "@nestjs/core"', 1],
  ["a.ts", "lodash/fp", 'import "lodash/fp.js"', 1],
  ["a.ts", "chart", 'import "chart.js"', 0],
  ["a.ts", "@a/chart", 'import "@a/chart.js"', 0],
  ["a.ts", "express", 'import "https://esm.sh/express@4"', 1],
  ["a.py", "PyYAML", "import yaml", 1],
  ["a.py", "psycopg2-binary", "import psycopg2", 1],
  ["a.py", "google-cloud-storage", "from google.cloud import storage", 1],
  ["a.py", "Flask-Session", "from flask import session", 0],
  ["a.rs", "md-5", "use md5::Md5;", 1],
  ["a.go", "gopkg.in/yaml", 'package a\nimport "gopkg.in/yaml.v3"', 1],
])("%s: the package %s against %j", async (path, entry, code, expected) => {
  expect(await findingsIn({ [path]: code }, { forbid_packages: [entry] })).toHaveLength(expected);
});

test.each([
  ["a.ts", "fetch($URL, $$$)", "fetch(a)"],
  ["a.ts", "process.env.$NAME", "process?.env?.A"],
  ["a.ts", "// @ts-ignore", "//@ts-ignore: old\nf('// @ts-ignore')"],
  ["a.py", "# type: ignore", "a = 1  # type: ignore[misc]"],
  ["a.py", "run($$$, shell=True, $$$)", "run(a, shell=True)"],
  ["a.rs", "Instant::now()", "fn f() { std::time::Instant::now(); Clock::now(); }"],
  ["a.rs", "println!($$$)", 'fn f() { std::println!{"a"} }'],
  ["a.rs", "static mut $A: $T = $B;", "pub static mut A: u8 = 1;"],
  ["a.go", "time.Now()", "package a\nvar a = time.Now()"],
])("%s: the pattern %s matches once in %j", async (path, pattern, code) => {
  expect(await findingsIn({ [path]: code }, { forbid_patterns: [pattern] })).toHaveLength(1);
});

describe("warnings", () => {
  test.each([
    ["src/a.ts", 'import "./web/client"', "**/web/**"],
    ["src/a.ts", 'import "./web/routes.gen"', "**/*.gen.ts"],
    ["src/a.py", "from .web import orders_pb2", "**/*_pb2.py"],
  ])("a generated file in exclude is matched in silence: %s, %s", async (path, code, glob) => {
    const files = { [path]: code, ...emptyFiles("src/web/__init__.py") };
    const run = (exclude: string) => decide(files, WEB, { scope: [path], exclude: [exclude] });
    const quiet = await run(glob);
    expect({ grade: quiet.grade, doubts: quiet.doubts }).toEqual({ grade: "fail", doubts: undefined });
    expect((await run("**/*.js")).doubts).toMatchObject([{ cause: "missing", decisive: false }]);
  });

  test.each<[Check, string]>([
    [{ forbid_packages: ["src/web/**"] }, "belong in forbid_imports"],
    [{ forbid_packages: ["crate::web"] }, "belong in forbid_imports"],
    [{ forbid_imports: ["example.com/shop/web"] }, "belongs in forbid_packages"],
    [{ forbid_patterns: ["process.env.$name"] }, "in capitals: $NAME"],
  ])("%j, which can match nothing, gets advice", async (check, advice) => {
    expect((await decide(emptyFiles("src/web/a.ts"), check)).warnings).toEqual([expect.stringContaining(advice)]);
  });
});
