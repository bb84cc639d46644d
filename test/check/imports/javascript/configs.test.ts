// biome-ignore-all lint/suspicious/noTemplateCurlyInString: this is the code under test
import { describe, expect, test } from "vitest";
import { edgesOf, emptyFiles, type Texts } from "../support.js";
import { describeEdge, json, manifest, resolve } from "./support.js";

const FILES = { ...emptyFiles("src/store/client.ts", "mock.ts"), "package.json": manifest("react") };
const PATH = 'import path from "node:path"; import { fileURLToPath } from "node:url";';

describe("a config is read without running it", () => {
  test.each([
    [
      "vite.config.ts",
      `${PATH} export default { resolve: { alias: { "@db": path.resolve(__dirname, "src/store") } } }`,
    ],
    [
      "vite.config.js",
      `${PATH} export default defineConfig(() => ({ resolve: { alias: [{ find: "@db", replacement: fileURLToPath(new URL("./src/store", import.meta.url)) }] } }))`,
    ],
    [
      "vite.config.mts",
      'const alias = [{ find: /^@db\\/(.*)/, replacement: "/src/store/$1" }]; export default { resolve: { alias } }',
    ],
    [
      "vite.config.ts",
      `${PATH} const at = (...parts: string[]) => path.join(process.cwd(), ...parts); export default { resolve: { alias: { "@db/": at("src", "store") + "/" } } }`,
    ],
    [
      "vite.config.ts",
      'export default { resolve: { alias: Object.fromEntries([["db", "store"]].map(([a, b]) => [`@${a}`, `./src/${b}`])) } }',
    ],
    [
      "vitest.config.ts",
      'export default { test: { alias: { "@db": new URL("./src/store", import.meta.url).pathname } } }',
    ],
    [
      "webpack.config.js",
      'const { join } = require("path"); module.exports = { resolve: { alias: { "@db/client$": join(__dirname, "src/store/client.ts") } } }',
    ],
    [
      "build/webpack.base.conf.js",
      'var path = require("path"); function resolve(dir) { return path.join(__dirname, "..", dir) } module.exports = { resolve: { alias: { "@db": resolve("src/store") } } }',
    ],
    ["rspack.config.mjs", 'export default { resolve: { alias: { "@db": `${import.meta.dirname}/src/store` } } }'],
    [
      "rollup.config.js",
      'export default { plugins: [alias({ entries: [{ find: "@db", replacement: "./src/store" }] })] }',
    ],
    ["astro.config.mjs", 'export default defineConfig({ vite: { resolve: { alias: { "@db": "/src/store" } } } })'],
    [
      "next.config.js",
      `${PATH} export default wrap({ webpack(config) { config.resolve.alias["@db"] = path.resolve("src/store"); return config } })`,
    ],
    [
      "next.config.js",
      'module.exports = { webpack: (c) => { c.resolve.alias = { ...c.resolve.alias, "@db": "./src/store" } } }',
    ],
    ["next.config.ts", 'export default { turbopack: { resolveAlias: { "@db/*": "./src/store/*" } } }'],
    [
      "vue.config.js",
      'module.exports = { chainWebpack(c) { c.resolve.alias.set("a", "b").set("@db", __dirname + "/src/store") } }',
    ],
    ["svelte.config.js", 'export default { kit: { alias: { "@db/*": "src/store/*" } } }'],
    [
      "babel.config.js",
      'module.exports = (api) => ({ plugins: [["module-resolver", { alias: { "^@db/(.+)": "./src/store/\\\\1" } }]] })',
    ],
    [".babelrc", '{ plugins: [["module-resolver", { "alias": { "@db": "./src/store" } }]] } // note'],
    ["jest.config.js", 'module.exports = { rootDir: "src", moduleNameMapper: { "^@db/(.*)$": "<rootDir>/store/$1" } }'],
    ["package.json", json({ jest: { moduleNameMapper: { "^@db/(.*)$": "<rootDir>/src/store/$1" } } })],
    ["metro.config.js", `${PATH} config.resolver.extraNodeModules = { "@db": path.join(__dirname, "src/store") }`],
  ])("%s: %s", (path, code) => expect(resolve({ ...FILES, [path]: code }, "@db/client")).toBe("src/store/client.ts"));

  test("values come from the files that it imports", () => {
    const files = {
      ...FILES,
      "vite.config.ts":
        'import { aliases } from "./tools/paths"; export default { resolve: { alias: { ...aliases } } }',
      "tools/paths.ts": `${PATH} export const aliases = { "@db": path.join(__dirname, "../src/store") }`,
    };
    expect(resolve(files, "@db/client")).toBe("src/store/client.ts");
  });

  test.each([
    ["webpack.config.js", 'module.exports = { resolve: { modules: [__dirname + "/src/store", "node_modules"] } }'],
    [".babelrc", json({ plugins: [["module-resolver", { root: ["./src/store"] }]] })],
  ])("%s makes a folder's files importable by name", (path, code) => {
    expect(resolve({ ...FILES, [path]: code }, "client")).toBe("src/store/client.ts");
  });

  test("such a folder may hide a module of Node.js", () => {
    const files = { "webpack.config.js": 'exports.resolve = { modules: ["src"] }', "src/constants.js": "" };
    expect(resolve(files, "constants")).toBe("src/constants.js, package node:constants");
  });

  test("each branch of a condition counts", () => {
    const config = 'export default { resolve: { alias: { db: process.env.A ? "./mock" : "./src/store/client" } } }';
    expect(resolve({ ...FILES, "vite.config.ts": config }, "db")).toBe("mock.ts, src/store/client.ts");
  });

  test("a bundler may replace a dependency, and a test runner's mock does not", () => {
    expect({
      bundler: resolve(
        { ...FILES, "vite.config.ts": 'export default { resolve: { alias: { react: "./mock" } } }' },
        "react",
      ),
      runner: resolve(
        { ...FILES, "jest.config.js": 'exports.moduleNameMapper = { react: "<rootDir>/mock" }' },
        "react",
      ),
    }).toEqual({ bundler: "mock.ts", runner: "package react" });
  });

  test.each([
    "export default { resolve: { alias: fromDisk() } }",
    "export default { resolve: { alias: { ...fromDisk(), a: './mock' } } }",
    "export default { resolve: { alias: { db: process.env.DB } } }",
    "const alias = {}; for (const name of fromDisk()) alias[name] = name; export default { resolve: { alias } }",
    "const loop = () => loop(); export default { resolve: { alias: loop() } }",
    "export default {",
  ])("what cannot be worked out is a doubt, but not about dependencies: %s", (config) => {
    const files = { ...FILES, "vite.config.ts": config };
    expect(["db/client", "react"].map((name) => resolve(files, name))).toEqual([
      "unknown config vite.config.ts",
      "package react",
    ]);
  });
});

describe("a framework's own aliases", () => {
  const generated = (folder: string) => ({ "tsconfig.json": json({ extends: `./${folder}/tsconfig.json` }) });

  test.each([
    [{ "package.json": manifest("@sveltejs/kit"), ...generated(".svelte-kit") }, "$lib/b.js", "src/lib/b.ts"],
    [{ "svelte.config.js": 'export default { kit: { files: { lib: "parts" } } }' }, "$lib/b", "parts/b.ts"],
    [{ "package.json": manifest("@vue/cli-service") }, "@/b", "src/b.ts"],
    [{ "quasar.config.ts": "" }, "boot/b", "src/boot/b.ts"],
    [{ "docusaurus.config.js": "" }, "@site/src/b", "src/b.ts"],
    [{ "docusaurus.config.js": "" }, "@theme/Footer", "src/theme/Footer/index.js"],
    [{ "remix.config.js": "" }, "~/b", "app/b.ts"],
    [{ "nuxt.config.ts": "", ...generated(".nuxt") }, "~/b", "app/b.ts"],
    [{ "nuxt.config.ts": "", "app/app.vue": "" }, "~~/server/b", "server/b.ts"],
    [{ "nuxt.config.ts": "" }, "#shared/b", "shared/b.ts"],
    [{ "nuxt.config.ts": "", "package.json": json({ dependencies: { nuxt: "^3.1" } }), "app/b.ts": "" }, "@/b", "b.ts"],
    [{ "nuxt.config.ts": 'export default defineNuxtConfig({ srcDir: "client/" })' }, "~/b", "client/b.ts"],
    [{ "nuxt.config.ts": 'export default { alias: { $db: "~/db" } }' }, "$db/b", "app/db/b.ts"],
    [{ "nuxt.config.ts": "", "layers/shop/nuxt.config.ts": "" }, "#layers/shop/b", "layers/shop/b.ts"],
  ])("with %j, %s is %s", (files: Texts, name, file) => expect(resolve({ ...files, [file]: "" }, name)).toBe(file));

  test.each([
    ["nuxt.config.ts", "#app/composables/a"],
    ["nuxt.config.ts", "#supabase/server"],
    ["docusaurus.config.js", "@theme/Layout"],
    ["svelte.config.js", "$env/static/private"],
    ["svelte.config.js", "./$types"],
  ])("with %s, %s is no file and no doubt", (config, name) =>
    expect(resolve({ [config]: "" }, name)).toBe(`package ${name}`),
  );

  test("a Nuxt layer has its own source folder, and then its application's", () => {
    const files = {
      "site/nuxt.config.ts": 'export default defineNuxtConfig({ extends: ["../base"] })',
      ...emptyFiles("base/nuxt.config.ts", "base/app/b.ts", "site/app/b.ts", "site/app/c.ts"),
    };
    expect(["~/b", "~/c"].map((name) => resolve(files, name, "base/app/a.ts"))).toEqual([
      "base/app/b.ts",
      "site/app/c.ts",
    ]);
  });

  test("a Nuxt module of the project may set an alias", () => {
    const files = {
      "nuxt.config.ts": 'export default defineNuxtConfig({ modules: ["./tools/db"] })',
      "tools/db.ts": `import { createResolver } from "@nuxt/kit"; export default defineNuxtModule({ setup(_, nuxt) {
        nuxt.options.alias["#db"] = createResolver(import.meta.url).resolve("./runtime") } })`,
      "tools/runtime/b.ts": "",
    };
    expect(resolve(files, "#db/b")).toBe("tools/runtime/b.ts");
  });

  test("a source folder that is computed is a doubt", () => {
    const files = { "nuxt.config.ts": "export default { srcDir: process.env.SOURCE }", "app/b.ts": "" };
    expect(resolve(files, "~/b")).toBe("unknown config nuxt.config.ts");
  });
});

describe("auto-imports", () => {
  const project = {
    "package.json": manifest("nuxt", "@pinia/nuxt"),
    "nuxt.config.ts": 'export default defineNuxtConfig({ imports: { dirs: ["more/**"] } })',
    "app/composables/cart.ts": "export function useCart() {}; export interface Cart {}",
    "app/composables/use-theme.ts": "export default () => 1",
    "app/composables/deep/hidden.ts": "export const hidden = 1",
    "app/more/deep/money.ts": "export const money = 1",
    "app/stores/user.ts": "export const useUser = 1",
    "server/utils/db.ts": "export const db = 1",
    "layers/ui/utils/color.ts": "export const color = 1",
    ...emptyFiles("layers/ui/nuxt.config.ts", "app/components/base/BaseButton.vue", "app/components/cart/Item.vue"),
  };
  const uses = (code: string, path = "app/pages/a.vue", files: Texts = project) =>
    edgesOf({ ...files, [path]: code }, path).map(
      (edge) => `${edge.line} ${describeEdge(edge)}${edge.isTypeOnly ? " type" : ""}`,
    );

  test("Nuxt imports the composables, stores and components that a file uses", () => {
    const code = [
      '<script setup lang="ts">const a: Cart = useTheme()',
      "useUser(color, hidden, db, ref(1))</script>",
      "<template><base-button>{{ money }}</base-button>",
      "<LazyCartItem /></template>",
    ];
    expect(uses(code.join("\n")).sort()).toEqual([
      "1 app/composables/cart.ts type",
      "1 app/composables/use-theme.ts",
      "2 app/stores/user.ts",
      "2 layers/ui/utils/color.ts",
      "3 app/components/base/BaseButton.vue",
      "3 app/more/deep/money.ts",
      "4 app/components/cart/Item.vue",
    ]);
  });

  test("a name that the file declares, or that is a property, is no use", () => {
    const script = "const useCart = 1, BaseButton = 2; (color) => color; a.useUser({ useUser: 1 })";
    expect(
      uses(`<script setup>${script}</script><template><BaseButton v-for="money in a" :b="money" /></template>`),
    ).toEqual([]);
  });

  test("a prop is no use", () => {
    const script = "interface Props { money: number }; defineProps<Props>()";
    expect(uses(`<script setup lang="ts">${script}</script><template>{{ money }}</template>`)).toEqual([]);
  });

  test("the server has its own, and #imports leads to the file", () => {
    expect({
      server: uses("db(useCart)", "server/api/a.ts"),
      explicit: uses('import { useCart as cart } from "#imports"', "app/a.ts"),
    }).toEqual({ server: ["1 server/utils/db.ts"], explicit: ["1 package #imports", "1 app/composables/cart.ts"] });
  });

  test("folders that are computed make a doubt of each name that the project exports", () => {
    const files = { ...project, "nuxt.config.ts": "export default { imports: { dirs: fromDisk() } }" };
    expect(uses("hidden(ref)", "app/a.ts", files)).toEqual([
      "1 unknown config nuxt.config.ts within app/composables/deep/hidden.ts",
    ]);
  });

  test("Vite's plugins for auto-imports are read too", () => {
    const files = {
      "vite.config.ts": `import Auto from "unplugin-auto-import/vite"; import Parts from "unplugin-vue-components/vite"
        export default { plugins: [Auto({ dirs: ["src/stores"] }), Parts()] }`,
      "package.json": manifest("unplugin-auto-import"),
      "src/stores/user.ts": "export const user = 1",
      "src/components/ui/Card.vue": "",
    };
    expect(uses("<template>{{ user }}\n<Card /></template>", "src/a.vue", files)).toEqual([
      "1 src/stores/user.ts",
      "2 src/components/ui/Card.vue",
    ]);
  });
});
