import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { ImportGraph } from "../../../src/check/imports/graph.js";
import { Snapshot } from "../../../src/core/scope/snapshot.js";
import { violations } from "../exact/support.js";
import { edgesOf, emptyFiles, importsOf, type Texts, targetsOf } from "./support.js";

const SHOP = {
  "Cargo.toml":
    '[package]\nname = "my-shop"\n[dependencies]\nhttp = { package = "reqwest", version = "1" }\nanyhow = "1"',
  "src/lib.rs": "mod core; pub mod web; pub use web::routes as paths;",
  "src/core/mod.rs": "mod a; mod money;",
  "src/web.rs": "pub mod routes; pub use routes::Route;",
  ...emptyFiles("src/core/money.rs", "src/web/routes.rs"),
};
const A = "src/core/a.rs";
const ROUTES = "src/web/routes.rs";
const read = (code: string, files: Texts = {}, path = A) => targetsOf({ ...SHOP, ...files, [path]: code }, path);
const packages = (code: string) => edgesOf({ ...SHOP, [A]: code }, A).flatMap((edge) => edge.packages);

describe("paths", () => {
  test.each([
    ["use crate::web::routes::Route;", [ROUTES]],
    ["pub(crate) use crate::web::routes::*;", [ROUTES]],
    [
      "use crate::{\n core::money as m,\n web::{self, routes::{A, B}},\n};",
      ["src/core/money.rs", "src/web.rs", ROUTES],
    ],
    ["use super::money::Money;", ["src/core/money.rs"]],
    ["use super::super::web;", ["src/web.rs"]],
    ["mod inner { use super::super::money; use super::Own; }", ["src/core/money.rs"]],
    ["fn f() { crate::web::routes::go(); }", [ROUTES]],
    ["fn f(a: Vec<crate::web::routes::A<u8>>) {}", [ROUTES]],
    ["fn f() { <A as crate::web::T>::go(); }", ["src/web.rs"]],
    ['fn f() { println!("{}", crate::web::routes::NAME); }', [ROUTES]],
    ["macro_rules! m { () => { $crate::web::go() } }", ["src/web.rs"]],
    ["use crate::web as w;\nfn f() { w::go(); w::routes::go(); }", ["src/web.rs", ROUTES]],
    ["use crate::*;\nfn f() { web::routes::go(); }", ["src/lib.rs", ROUTES]],
    ["use crate::paths::Route;", [ROUTES]],
    ["use crate::web::Route;", ["src/web.rs"]],
    ["use crate::r#web::go;", ["src/web.rs"]],
    ["use crate::gone::A;", ["unresolved src/gone"]],
    ['#[path = "../web/routes.rs"] mod r;', [ROUTES]],
    ['include!("../web.rs");', ["src/web.rs"]],
    ["pub(in crate::core) fn f() { Vec::<u8>::new(); u8::MAX; Self::A; m!(a.collect::<B>()); }", []],
    [
      '// use crate::web;\n/* /* */ use crate::web; */ fn f() { m!("crate::web", r#"" crate::web"#, \'"\' /* a::b */); }',
      [],
    ],
  ])("%j", (code, targets) => expect(read(code)).toEqual(targets));

  test("any use tree gives its leaves", () => {
    type Tree = { code: string; leaves: string[] };
    const name = fc.constantFrom("a", "b", "C");
    const { tree } = fc.letrec<{ tree: Tree }>((tie) => ({
      tree: fc.oneof(
        { maxDepth: 3 },
        fc
          .tuple(name, fc.constantFrom("", " as x", "::*", " /* c */"))
          .map(([leaf, end]) => ({ code: leaf + end, leaves: [leaf] })),
        fc.tuple(name, fc.array(tie("tree"), { maxLength: 3 })).map(([head, items]) => ({
          code: `${head}::{${items.map(({ code }) => `${code},\n`).join("")}}`,
          leaves: items.flatMap(({ leaves }) => leaves.map((leaf) => `${head}::${leaf}`)),
        })),
      ),
    }));
    fc.assert(
      fc.property(tree, ({ code, leaves }) => {
        expect(packages(`use std::${code};`)).toEqual(leaves.map((leaf) => `std::${leaf}`));
      }),
      { seed: 1, numRuns: 60 },
    );
  });

  test("a path in a group is on the line that names its module", () => {
    const code = "use crate::{\n  web::{\n    A,\n    B,\n  },\n};";
    expect(edgesOf({ ...SHOP, [A]: code }, A).map(({ line }) => line)).toEqual([2]);
  });

  test("modules that a macro or #[path] declares are found", () => {
    const files = {
      "src/lib.rs": 'cfg_if! { if #[cfg(unix)] { #[path = "web/routes.rs"] mod sys; } } mod core;',
    };
    expect(read("use crate::sys::A;", files)).toEqual([ROUTES]);
    expect(read("use super::core::money;", files, ROUTES)).toEqual(["src/core/money.rs"]);
  });

  test("files alone are enough, with no manifest and no declarations", () => {
    const files = { [A]: "use crate::web::routes::A; use super::money;", ...emptyFiles(ROUTES, "src/core/money.rs") };
    expect(targetsOf(files, A)).toEqual([ROUTES, "src/core/money.rs"]);
  });
});

describe("crates", () => {
  test.each([
    ["use http::Client;", ["http::Client", "reqwest::Client"]],
    ["fn f() { ::std::fs::read(); }", ["std::fs::read"]],
    ["#[derive(serde::Serialize)] #[tokio::main] fn f() {}", ["serde::Serialize", "tokio::main"]],
    ["extern crate libc as c; fn f() { c::exit() }", ["libc", "libc::exit"]],
    ["use anyhow::anyhow; use anyhow::Result;", ["anyhow::anyhow", "anyhow::Result"]],
    ["use std::*; fn f() { fs::read() }", ["std", "fs::read", "std::fs::read"]],
    ["mod http { pub fn go() {} } fn f() { http::go() }", []],
  ])("%s", (code, names) => expect(packages(code)).toEqual(names));

  test("a binary reaches its own library by name", () => {
    expect(read("use my_shop::web::routes;", {}, "src/bin/tool.rs")).toEqual([ROUTES]);
  });

  test("workspace crates resolve to their files, under any name", () => {
    const files = {
      "Cargo.toml": '[workspace.dependencies]\nstore = {\n  path = "db",\n  package = "shop-db",\n}',
      "api/Cargo.toml": '[package]\nname = "api"\n[target."cfg(unix)".dependencies]\nstore.workspace = true',
      "api/src/main.rs": "use store::pool::Pool;",
      "db/Cargo.toml": '[package]\nname = "shop-db"\n[lib]\npath = "db.rs"',
      "db/db.rs": "pub mod pool;",
      "db/pool.rs": "",
    };
    expect(edgesOf(files, "api/src/main.rs")).toMatchObject([
      { target: "db/pool.rs", packages: ["store::pool::Pool", "shop_db::pool::Pool"] },
    ]);
  });
});

describe("test code", () => {
  test.each([
    ["#[cfg(test)]\nmod tests { use x::A; }", true],
    ["#[cfg(test)]\n/// Why.\n#[allow(unused)]\nuse x::A;", true],
    ["#[cfg(all(unix, test))] fn f() { x::go() }", true],
    ["#[test] fn f() { x::go() }", true],
    ["#![cfg(test)]\nuse x::A;", true],
    ["#[cfg_attr(test, derive(x::A))] struct S;", true],
    ["#[cfg(not(test))] use x::A;", false],
    ['#[cfg(any(test, feature = "a"))] use x::A;', false],
    ['#[cfg(feature = "test")] use x::A;', false],
    ["#[cfg_attr(test, derive(Debug))] struct S(x::A);", false],
    ["#[cfg(test)] mod tests {} use x::A;", false],
  ])("%j: %s", (code, isTest) => expect(read(code)).toEqual([isTest ? "package x (test)" : "package x"]));

  test("a file is test code when its module, or one above it, is declared so", () => {
    expect(read("use x::A;", { "src/lib.rs": "#[cfg(test)] mod core;" })).toEqual(["package x (test)"]);
    const host = { "src/core/mod.rs": '#[cfg(test)] mod tests { include!("a.rs"); }' };
    expect(read("use x::A;", host)).toEqual(["package x (test)"]);
  });
});

test("valid code that the grammar stumbles on is read, and broken code or manifests are problems", () => {
  expect(read("fn f(g: impl 'a + Fn()) { x::go(&raw); &raw const a; }")).toEqual(["package x"]);
  expect(read("mod m { fn f() { let S { #[cfg(a)] b } = super::super::money::go(); str![x::A]; } }")).toEqual([
    "src/core/money.rs",
    "package x",
  ]);
  for (const code of ["fn f( { x::go() }", 'fn f() { "a }', "use a::;", "what is this"]) {
    expect(importsOf({ [A]: code }, A).problem).toMatch(/syntax error/);
  }
  expect(read("")).toEqual([]);
  expect(importsOf({ [A]: "use a::{b;\nfn f() {}" }, A).problem).toMatch(/syntax error/);
  expect(importsOf({ [A]: "", "Cargo.toml": "[package" }, A).problem).toMatch(/Cargo.toml is not valid TOML/);
});

describe("a facade", () => {
  const crate = (name: string, dependencies: string, code: string) => ({
    [`${name}/Cargo.toml`]: `[package]\nname = "${name}"\n[dependencies]\n${dependencies}`,
    [`${name}/src/lib.rs`]: code,
  });
  const workspace = (code: string) => ({
    ...crate("app", 'facade = { path = "../facade" }', code),
    ...crate(
      "facade",
      'engine = { path = "../engine" }\ntokio = "1"',
      "pub use engine; pub use tokio; pub use engine::*;",
    ),
    ...crate("engine", "", "pub mod parts;"),
    "engine/src/parts.rs": "",
  });

  test.each([
    ["use facade::engine::Motor;", ["facade/src/lib.rs", "engine/src/lib.rs"]],
    ["use facade::parts::Gear;", ["facade/src/lib.rs", "engine/src/parts.rs"]],
    ["use facade::engine;\nfn f(_: engine::Motor) {}", ["facade/src/lib.rs", "engine/src/lib.rs", "package facade"]],
  ])("crate is imported with what it re-exports: %j", (code, targets) => {
    expect(targetsOf(workspace(code), "app/src/lib.rs")).toEqual(targets);
  });

  test("crate does not hide the name of a crate behind it", async () => {
    const files = workspace("use facade::tokio::spawn;\nuse facade::engine::Motor;");
    expect(await violations(files, { forbid_packages: ["tokio", "engine"] }, { scope: ["app"] })).toEqual([
      "app/src/lib.rs:1 tokio",
      "app/src/lib.rs:2 engine",
    ]);
  });

  test("in the importer's own crate is not an import", () => {
    const files = { ...workspace("pub use facade::engine; mod a;"), "app/src/a.rs": "use crate::engine::Motor;" };
    expect(targetsOf(files, "app/src/a.rs")).toEqual(["engine/src/lib.rs"]);
  });

  test("module can be forbidden, but makes no cycle", async () => {
    const files = { ...SHOP, "src/web.rs": "pub use crate::core::{a, money};", [A]: "use crate::web::money::Cents;" };
    const check = { forbid_imports: ["src/web.rs"], no_cycles: true };
    expect(await violations(files, check, { scope: [A] })).toEqual([`${A}:1 src/web.rs`]);
  });
});

test.each([
  ['#[serde(with = "crate::web::routes")]', [ROUTES]],
  ['#[serde(default = "crate::web::routes::none", rename = "crate::web")]', [ROUTES]],
  ['#[cfg_attr(feature = "a", serde(try_from = r#"Vec<crate::web::routes::Route>"#))]', [ROUTES]],
  ['#[serde(with = "hex")]', ["package hex"]],
  ['#[serde(rename(serialize = "crate::web"))]', []],
  ['#[doc = "crate::web"] #[deprecated(note = "crate::web")] #[x(hint = "see also crate::web")]', []],
])("the strings of %s are read where they are code", (attribute, targets) => {
  expect(read(`struct S {\n  ${attribute}\n  a: u8,\n}`)).toEqual(targets);
});

test("what a build script generates is no doubt, unlike any other computed include", () => {
  const code = 'include!(concat!(env!("OUT_DIR"), "/a.rs"));\ninclude!(env!("OTHER"));';
  expect(importsOf({ ...SHOP, [A]: code }, A).doubts).toEqual([{ cause: "computed", line: 2 }]);
});

test("an alias names a crate by its folder", () => {
  const snapshot = Snapshot.fromFiles({ ...SHOP, "x/a.rs": "use kit::web::routes::Route;" });
  expect(new ImportGraph(snapshot, undefined, { kit: "src" }).importsOf("x/a.rs").edges).toMatchObject([
    { kind: "local", target: ROUTES },
  ]);
});
