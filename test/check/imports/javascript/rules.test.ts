import { describe, expect, test } from "vitest";
import { decide, violations } from "../../exact/support.js";
import { json } from "./support.js";

describe("an alias is not a package", () => {
  const files = {
    "tsconfig.json": json({ compilerOptions: { paths: { "@acme/*": ["./libs/*"] } } }),
    "libs/db.ts": "",
    "a.ts": 'import "zod"\nimport "@acme/db"',
  };

  test("a wildcard does not match it, and its name does", async () => {
    expect({
      wildcard: await violations(files, { forbid_packages: ["*", "!zod"] }),
      named: await violations(files, { forbid_packages: ["@acme/*"] }),
    }).toEqual({ wildcard: [], named: ["a.ts:2 @acme/db"] });
  });
});

test("a cycle between Flow files is found", async () => {
  const files = {
    "a.js": 'import { b } from "./b"; export type A = {| size: ?number |}',
    "b.js": 'import { a, type A } from "./a"',
  };
  expect(await violations(files, { no_cycles: true, ignore_type_imports: true })).toEqual([
    "a.js:1 b.js",
    "b.js:1 a.js",
  ]);
});

describe("patterns", () => {
  test.each([
    ["a.ts", "get(`token`)", 'get("token")', [1]],
    ["a.ts", "set('a', `b`)\nset('a', `c`)", 'set("a", "b")', [1]],
    ["a.ts", 'get("token")', "get(`token`)", [1]],
    ["a.vue", '<script lang="tsx">\nconst a = <p b={() => console.warn(login)} /></script>', "console.log($$$)", []],
    ["a.vue", "<script>\nconst a = <p b={() => eval(c)} /></script>", "eval($A)", [2]],
    ["a.vue", '<template>\n<p @click="eval(a)">eval(no)\n{{ eval(b) }}</p></template>', "eval($A)", [2, 3]],
    ["a.svelte", "<script>eval(a)</script>\n{#if eval(b)}{@html `<script>eval(no)</script>`}{/if}", "eval($A)", [1, 2]],
    ["a.mdx", "export const a = eval(b)\n\n`eval(no)` {eval(c)}", "eval($A)", [1, 3]],
    ["a.js", "function f(a: {| b: ?T |} = eval(c)): ?T {}", "eval($A)", [1]],
  ])("%s: %j has %s on lines %j", async (path, code, pattern, lines) => {
    expect(await violations({ [path]: code }, { forbid_patterns: [pattern] })).toEqual(
      lines.map((line) => `${path}:${line}`),
    );
  });

  test("an expression that does not parse leaves the rule undecided", async () => {
    const { grade } = await decide(
      { "a.vue": '<template><p :a="eval(b) ###" /></template>' },
      { forbid_patterns: ["eval($A)"] },
    );
    expect(grade).toBe("error");
  });
});
