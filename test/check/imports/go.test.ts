import { expect, test } from "vitest";
import { ImportGraph } from "../../../src/check/imports/graph.js";
import { Snapshot } from "../../../src/core/scope/snapshot.js";
import { edgesOf, emptyFiles, importsOf, type Texts, targetsOf } from "./support.js";

const SHOP = {
  "go.mod": 'module "example.com/shop" // ours\n\nrequire (\n\texample.com/shop/plugins v1.0.0\n)\n',
  ...emptyFiles("web/a.go", "web/b.go", "web/a_test.go", "main.go"),
};
const read = (code: string, files: Texts = SHOP, path = "core/a.go") =>
  targetsOf({ ...files, [path]: `package core\n${code}` }, path);

test("grouped, aliased, blank, dotted and raw imports are read, and nothing else", () => {
  const code = 'import (\n"a"\nx "b"\n_ "c"\n. `d`\n// "no"\n)\nimport "\\x65"\nvar s, t = `import "no"`, ``';
  expect(read(code)).toEqual(["a", "b", "c", "d", "e"].map((name) => `package ${name}`));
});

test.each([
  ["example.com/shop/web", "web"],
  ["example.com/shop", "."],
  ["../web", "web"],
  ["example.com/shop/gone", "unresolved gone"],
  ["example.com/shop-v2/web", "package example.com/shop-v2/web"],
  ["example.com/shop/plugins/a", "package example.com/shop/plugins/a"],
])("%s leads to %s", (path, target) => expect(read(`import "${path}"`)).toEqual([target]));

test("a package is its files without its tests", () => {
  const [edge] = edgesOf({ ...SHOP, "a.go": 'package a\nimport "example.com/shop/web"' }, "a.go");
  expect(edge?.files).toEqual(["web/a.go", "web/b.go"]);
});

test("other modules of the repository and replacements are local", () => {
  const files = {
    "api/go.mod": "module example.com/api/v2\nreplace old.io/x v1.0.0 => ../fork",
    "lib/go.mod": "module example.com/lib",
    ...emptyFiles("api/db/a.go", "lib/log/a.go", "fork/y/a.go"),
  };
  const code = 'import ("example.com/api/v2/db"; "example.com/lib/log"; "old.io/x/y")';
  expect(read(code, files, "api/a.go")).toEqual(["api/db", "lib/log", "fork/y"]);
});

test("with no go.mod, a path that ends in one of our folders is matched as that", () => {
  const files = emptyFiles("internal/web/a.go", "http/a.go");
  expect(read('import ("x.io/shop/internal/web"; "net/http")', files)).toEqual(["internal/web", "package net/http"]);
});

test("recent syntax is read, and broken syntax is a problem", () => {
  expect(read('import "a"\ntype A[T any] = B[T]\nvar p = new(1 + 2)')).toEqual(["package a"]);
  expect(importsOf({ "a.go": 'package a\nimport ("a"\n' }, "a.go").problem).toMatch(/syntax error/);
});

test("a module that is replaced by a fork matches by either name", () => {
  const files = {
    "go.mod": "module x.io/shop\nrequire old.io/log v1.0.0\nreplace old.io/log => fork.io/log v1.1.0\n",
    "a.go": 'package a\nimport "old.io/log/json"',
  };
  expect(edgesOf(files, "a.go")).toMatchObject([
    { kind: "package", packages: ["old.io/log/json", "fork.io/log/json"] },
  ]);
});

test("an alias wins over go.mod", () => {
  const snapshot = Snapshot.fromFiles({ ...SHOP, "a.go": 'package a\nimport "example.com/shop/plugins/web"' });
  const graph = new ImportGraph(snapshot, undefined, { "example.com/shop/plugins": "." });
  expect(graph.importsOf("a.go").edges).toMatchObject([{ kind: "local", target: "web" }]);
});
