// biome-ignore-all lint/suspicious/noTemplateCurlyInString: this is the code under test
import { describe, expect, test } from "vitest";
import { importsOf } from "../support.js";
import { read } from "./support.js";

const lines = (path: string, ...code: string[]) => read(code.join("\n"), path);

describe("Vue", () => {
  test("scripts are found by the parser, and not in comments, attributes or data", () => {
    expect(
      lines(
        "a.vue",
        '<template><p title="<!--">import "no"</p></template><!-- <script>import "no"</script> -->',
        '<script setup lang="ts" generic="T extends A<B>">',
        'import type { A } from "x"; const end = "-->"',
        '// end</script><script src="y"></script>',
        '<script type="application/ld+json">{ "a": 1, "b": 2 }</script>',
        '<script>import "z"</script><docs><script>import "no"</script></docs>',
      ),
    ).toEqual(["3 x type", "4 y", "6 z"]);
  });

  test("expressions in the template import too", () => {
    expect(
      lines(
        "a.vue",
        "<template>",
        `<img :src="require('x')" @click="a(); import('y')" v-for="{ a, b } of require('z')" #item="{ c = 1 }">`,
        `{{ require("w") | money }} <p v-pre>{{ require("no") }}</p> require("no")`,
        "</template>",
      ),
    ).toEqual(["2 y", "2 x", "2 z", "3 w"]);
  });

  test("a template in another language is a doubt only where it seems to import", () => {
    const code = `<template lang="pug">\np hello\nimg(:src="require('x')")\n</template>`;
    expect(importsOf({ "a.vue": code }, "a.vue").doubts).toEqual([{ cause: "computed", line: 3 }]);
  });
});

describe("Svelte", () => {
  test("a script tag in a string of the markup is text", () => {
    expect(
      lines("a.svelte", '<script>import "x"</script>', "{@html `<script>(${a})(); import 'no'</script>`}"),
    ).toEqual(["1 x"]);
  });

  test("blocks, tags and attributes import", () => {
    expect(
      lines(
        "a.svelte",
        '<script module lang="ts">import type A from "w"</script><p>import("no")</p>',
        '{#await import("x") then { default: B }}{@const c = import("y") as any}',
        '<B onclick={() => import("z")} {...rest} {c} />{/await}',
      ),
    ).toEqual(["1 w type", "2 x", "2 y", "3 z"]);
  });

  test("the options of older versions are accepted", () => {
    expect(lines("a.svelte", '<svelte:options tag="a-b" />', '<script>import "x"</script>')).toEqual(["2 x"]);
  });

  test("a style that needs a preprocessor hides nothing", () => {
    expect(
      lines(
        "a.svelte",
        '<style lang="sass">',
        "// it's",
        "p",
        "  color: $red",
        "</style>",
        '<script>import "x"</script>',
      ),
    ).toEqual(["6 x"]);
  });
});

test("Astro's front matter, scripts and nested expressions import", () => {
  expect(
    lines(
      "a.astro",
      "---",
      'import A from "x"; const text = "é😀"',
      "---",
      '<A b={import("y")} /> import("no")',
      "{list.map((item) =>",
      "  <p>it's<br>",
      '  {import("z")}</p><i />)}',
      '{a && <script>import "w"</script>}',
      '<script>import "v"</script><script src="./u.ts"></script><script is:inline src="/no.js"></script>',
    ),
  ).toEqual(["2 x", "4 y", "7 z", "8 w", "9 ./u.ts", "9 v"]);
});

test("Astro may return from its front matter, and mix casts with markup in attributes", () => {
  const code = ["---", 'import "x"; if (a) return <B>c', "---", "<A b={<p>text</p>} />"];
  expect(lines("a.astro", ...code)).toEqual(["2 x"]);
});

describe("MDX", () => {
  test("imports count, and not those in code samples or prose", () => {
    expect(
      lines(
        "a.mdx",
        "---",
        "import: a",
        "---",
        "import {",
        "",
        '  A } from "x"',
        "",
        "# Title {#id}",
        "```js",
        'import "no"',
        "```",
        'Use `import("no")` or <A b={require("y")} /> {import("z")}',
      ),
    ).toEqual(["4 x", "12 z", "12 y"]);
  });

  test("syntax that needs a plugin hides no import", () => {
    expect(lines("a.mdx", "<!-- more -->", "", "a <3 $\\{$", "", 'import "x"')).toEqual(["5 x"]);
  });
});

test.each([
  ["a.vue", '<template><p>\n<script>import "x"</script>'],
  ["a.vue", "<script>import {</script>"],
  ["a.svelte", '{#if a}\n<script>import "x"</script>'],
  ["a.svelte", "<script>import {</script>"],
  ["a.astro", "---\nimport {\n---\n"],
  ["a.mdx", 'import { a from "x"\n\n# Title'],
])("%s is a problem when it is broken: %j", (path, code) => {
  expect(importsOf({ [path]: code }, path).problem).toMatch(/syntax error on line \d/);
});
