import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { edgesOf, importsOf } from "./support.js";

const read = (code: string, path = "a.ts") =>
  edgesOf({ [path]: code }, path).map(
    ({ line, specifier, isTypeOnly }) => `${line} ${specifier}${isTypeOnly ? " type" : ""}`,
  );

const VALUE_IMPORTS = [
  'import a from "x"',
  'import "x"',
  'import {} from "x"',
  'import { type A, b } from "x"',
  'import a, { type A } from "x"',
  'import * as a from "x" with { type: "json" }',
  'export * from "x"',
  'export * as a from "x"',
  'export { a } from "x"',
  'export {} from /* why */ "x"',
  'import a = require("x")',
  'export import a = require("x")',
  'function f() { return require("x") }',
  "const a = () => import(`x`)",
  "require(`x`)",
  'require?.("x")',
  '(require as any)("x")',
  'requ\\u0069re("x")',
  'import("\\x78" as string)',
  'import(/* webpackChunkName: "a" */ "x")',
  'module.require("x")',
  '(0, require)("x")',
  'require(require.resolve("x"))',
  'let load; load = module.createRequire(a); load("x")',
  'process.getBuiltinModule("x")',
  'const load = createRequire(import.meta.url); function f() { load("x") }',
  'createRequire(import.meta.url)("x")',
  'const load = require; function f() { load("x") }',
  '@Route({ load: () => import("x") }) export class A {}',
  'declare module "m" { export * from "x" }',
  // biome-ignore lint/suspicious/noTemplateCurlyInString: this is the code under test
  'const a = `${require("x")}`',
];
const TYPE_IMPORTS = [
  'import type A from "x"',
  'import type {} from "x"',
  'import { type A, type B } from "x"',
  'export type { A } from "x"',
  'export { type A } from "x"',
  'export type * from "x"',
  'import type A = require("x")',
  'let a: import("x").A',
  'type A = typeof import("x")',
];
const LOOKALIKES = [
  '// import a from "x"',
  '/* require("x") */',
  '/** @example import a from "x" */ let é = "😀"',
  "let a = 'import a from \"x\"'",
  'let a = `require("x")`',
  'let a = /import("x")/',
  'other.require("x")',
  'require.resolve("x")',
  'Array.from("x")',
];

describe("what counts as an import", () => {
  test.each(VALUE_IMPORTS)("%s", (code) => expect(read(code)).toEqual(["1 x"]));
  test.each(TYPE_IMPORTS)("%s is type-only", (code) => expect(read(code)).toEqual(["1 x type"]));
  test.each(LOOKALIKES)("%s is none", (code) => expect(read(code)).toEqual([]));

  test("any mix of statements gives each import on its own line", () => {
    const plain = VALUE_IMPORTS.filter((code) => !code.includes("load"));
    const statement = fc.constantFrom(...plain, ...TYPE_IMPORTS, ...LOOKALIKES, "");
    fc.assert(
      fc.property(fc.array(statement, { maxLength: 12 }), (lines) => {
        const expected = lines.flatMap((code, index) => read(code).map((found) => found.replace("1", `${index + 1}`)));
        expect(read(lines.join(";\n"))).toEqual(expected);
      }),
      { seed: 1, numRuns: 80 },
    );
  });

  test("an import over several lines is on its first", () => {
    expect(read('let a\n\nimport {\n  b,\n} from "x"')).toEqual(["3 x"]);
  });

  test("a triple-slash reference counts at the top of a file only", () => {
    const reference = '/// <reference path="x.ts" />\n';
    expect(read(`// a\n${reference}let a\n${reference}`)).toEqual(["2 ./x.ts type"]);
  });
});

describe("kinds of file", () => {
  test.each([
    ["a.js", 'import a from "x"; let b = <p>import "y"</p>'],
    ["a.tsx", 'import a from "x"; let b = <A<string> />'],
    ["a.mts", 'import a from "x"; let b = <string>a; await b'],
    ["a.cts", 'import a = require("x"); export = a'],
    ["a.cjs", 'require("x"); if (a) return; with (a) { 010 }'],
    ["a.js", 'require("x"); return'],
    ["a.js", 'import a from "x"; function flow(b: ?string) {}'],
    ["a.ts", 'import a from "x"; declare module "m" { declare const b: 1 }'],
    ["A.TS", 'import a from "x"'],
  ])("%s: %s", (path, code) => expect(read(code, path)).toEqual(["1 x"]));

  test("a script with no ending is known by its first line", () => {
    expect(read('#!/usr/bin/env node\nrequire("x")', "bin/run")).toEqual(["2 x"]);
  });

  test("a declaration file imports only types", () => {
    expect(read('import { A } from "x"; export const a: A', "a.d.ts")).toEqual(["1 x type"]);
  });

  test("components are read by their scripts", () => {
    const vue = [
      '<template><p>import "no"</p></template><!-- <script>import "no"</script> -->',
      '<script setup lang="ts" generic="T extends A<B>">',
      'import type { A } from "x"',
      '// end</script><script src="y"></script>',
      '<script type="application/ld+json">{ "a": 1, "b": 2 }</script>',
      '<script>import "z"</script>',
    ];
    expect(read(vue.join("\n"), "a.vue").sort()).toEqual(["3 x type", "4 y", "6 z"]);
    expect(read('---\nimport A from "x"\n---\n<A />\n<script>import "y"</script>', "a.astro")).toEqual(["2 x", "5 y"]);
    expect(importsOf({ "a.svelte": '\n{#await import("x")}{/await}' }, "a.svelte").warnings).toEqual([
      expect.stringContaining("a.svelte:2"),
    ]);
  });
});

describe("what cannot be known", () => {
  test.each(["import(name)", "require(a + b)", 'import.meta.glob("./*.ts")'])("%s is warned of", (code) => {
    expect(importsOf({ "a.ts": code }, "a.ts").warnings).toEqual([expect.stringMatching(/^a\.ts:1 .*computed/)]);
  });

  test("the known part of a computed name is kept", () => {
    expect(read('require("./web/" + name);\nimport(a ? "x" : "y")')).toEqual(["1 ./web/*", "2 x", "2 y"]);
  });

  test.each(['let a = `\nimport "x"', '/*\nimport "x"', 'function ( {\nimport "x"', '<<<<<<< HEAD\nimport "x"'])(
    "%j is a problem",
    (code) => expect(importsOf({ "a.ts": code }, "a.ts").problem).toMatch(/syntax error on line \d/),
  );
});
