import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { importsOf, targetsOf } from "../support.js";
import { read } from "./support.js";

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
  'require.resolve("x")',
  'import.meta.resolve("x")',
  'jest.mock("x", () => ({}))',
  'jest.requireActual("x")',
  'const load = "x"; require.resolve(load)',
  'vi.mock("x")',
  'vi.mock(import("x"))',
  'await vi.importActual<A>("x")',
  'proxyquire("x", {})',
  'define(["require", "x"], (require, x) => x)',
  'define("name", ["x"], (x) => x)',
  'require(["x"], (x) => x)',
  'const load = "x"; import(load)',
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
  'require.resolve("x", { paths: [other] })',
  "require.resolve(name)",
  'jest.mock("x", () => 1, { virtual: true })',
  'customElements.define("x", A)',
  'new Worker("x")',
  '/** @type {import("x").A} */ let typescriptIgnoresThis',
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

  test.each([
    "export type A = {| size: ?number |}; function f(a: ?A, ...b: Array<*>) { return (a: any) }",
    "opaque type A: string = string; declare export var b: { +c: A }",
    "export default component Row(a: string, ...rest: B) renders C { return <p /> }",
    "a::b()",
  ])("Flow and Babel's proposals: %s", (code) => {
    expect(read(`import a from "y"\n${code}`, "a.js")).toEqual(["1 y"]);
  });

  test("Flow's imports of types are type-only", () => {
    const code = 'import typeof A from "x"\nimport { typeof B, type C } from "y"\nimport { type D, e } from "z"';
    expect(read(`${code}\n/*:: import type F from "w" */`, "a.js")).toEqual([
      "1 x type",
      "2 y type",
      "3 z",
      "4 w type",
    ]);
  });

  test("JSDoc imports types, in its types and not in its prose", () => {
    const code = [
      "/**",
      ' * Call import("no") first.',
      " * @import {",
      ' *   A } from "@scope/x"',
      ' * @param {{ a: import("y").B }} a As import("no") gives.',
      ' * @example import("no")',
      " */",
      '// @import { A } from "no"',
    ];
    expect(read(code.join("\n"), "a.js")).toEqual(["3 @scope/x type", "5 y type"]);
  });

  test("adding to another file's types imports them", () => {
    expect(read('declare module "./x" {}\ndeclare module "*.svg" {}')).toEqual(["1 ./x type"]);
  });

  test("a worker's file is imported", () => {
    const code = 'new Worker(new URL("x.ts", import.meta.url))\nnew Worker(path.join(__dirname, "y.js"))';
    expect(read(code)).toEqual(["1 ./x.ts", "2 ./y.js"]);
  });

  test("a glob imports the files that it matches", () => {
    const files = { "p/a.ts": "", "p/b.ts": "", "p/c/d.ts": "", "p/e.css": "" };
    const targets = (code: string) => targetsOf({ ...files, "main.js": code }, "main.js");
    expect({
      vite: targets('import.meta.glob(["./p/*.ts", "!**/b.ts"])'),
      root: targets('import.meta.glob("/p/**/d.ts")'),
      webpack: targets('require.context("./p", true, /\\.ts$/)'),
    }).toEqual({ vite: ["p/a.ts"], root: ["p/c/d.ts"], webpack: ["p/a.ts", "p/b.ts", "p/c/d.ts"] });
  });
});

describe("code that would end the process of a native parser", () => {
  test("thousands of imports are all read", () => {
    const code = Array.from({ length: 4800 }, (_, index) => `import { a${index} } from "x${index}";`).join("\n");
    expect(read(code).at(-1)).toBe("4800 x4799");
  });

  test.each(["[", "(", "a=", "!", "a=>", "new ", "if(a)", "if(a)b;else ", "<a>", "`${"])(
    "%j nested 20,000 times names the file",
    (level) => {
      expect(importsOf({ "a.tsx": `import "x";${level.repeat(20_000)}` }, "a.tsx").problem).toBe(
        "is nested too deeply to be read",
      );
    },
  );

  test("a long but valid chain is read", () => {
    expect(read(`import "x"; const a = ${'"text" + '.repeat(1000)}1`)).toEqual(["1 x"]);
  });
});

describe("what cannot be known", () => {
  test.each(["import(name)", "require(a + b)", "import.meta.glob(name)", 'const a = "x"; function f(a) { import(a) }'])(
    "%s is a doubt",
    (code) => {
      expect(importsOf({ "a.ts": code }, "a.ts").doubts).toEqual([{ cause: "computed", line: 1 }]);
    },
  );

  test("the known end of a computed name is kept in the doubt", () => {
    expect(importsOf({ "a.js": 'require(path.resolve(process.cwd(), "package.json"))' }, "a.js").doubts).toEqual([
      { cause: "computed", line: 1, specifier: "*/package.json", isTypeOnly: false },
    ]);
  });

  test("the known part of a computed name is kept", () => {
    expect(read('require("./web/" + name);\nimport(a ? "x" : "y")')).toEqual(["1 ./web/*", "2 x", "2 y"]);
  });

  test.each(['let a = `\nimport "x"', '/*\nimport "x"', 'function ( {\nimport "x"', '<<<<<<< HEAD\nimport "x"'])(
    "%j is a problem",
    (code) => expect(importsOf({ "a.ts": code }, "a.ts").problem).toMatch(/syntax error on line \d/),
  );
});
