import { describe, expect, test } from "vitest";
import { edgesOf, emptyFiles, importsOf, type Texts } from "../support.js";
import { json, manifest, resolve } from "./support.js";

const tsconfig = (compilerOptions: object, rest = {}) => json({ compilerOptions, ...rest });

describe("relative imports", () => {
  test.each([
    ["./b", "src/b.ts"],
    ["./b.js", "src/b.ts"],
    ["./b.js", "src/b.tsx"],
    ["./b.js", "src/b.d.ts"],
    ["./b.mjs", "src/b.mts"],
    ["./b.cjs", "src/b.cts"],
    ["./b.ts", "src/b.ts"],
    ["./b.service", "src/b.service.ts"],
    ["./b", "src/b/index.jsx"],
    [".", "src/index.ts"],
    ["..", "index.js"],
    ["./b.css?inline", "src/b.css"],
    ["raw-loader!./b.txt", "src/b.txt"],
    ["../src/./c/../b", "src/b.ts"],
  ])("%s finds %s", (specifier, file) => expect(resolve(emptyFiles(file), specifier)).toBe(file));

  test("a file comes before a folder, unless a slash asks for the folder", () => {
    const files = emptyFiles("src/b.ts", "src/b/index.ts");
    expect({ withoutSlash: resolve(files, "./b"), withSlash: resolve(files, "./b/") }).toEqual({
      withoutSlash: "src/b.ts",
      withSlash: "src/b/index.ts",
    });
  });

  test("each language prefers its own file", () => {
    const files = emptyFiles("src/b.ts", "src/b.js");
    expect({ fromTypescript: resolve(files, "./b.js"), fromJavascript: resolve(files, "./b.js", "src/a.js") }).toEqual({
      fromTypescript: "src/b.ts",
      fromJavascript: "src/b.js",
    });
  });

  test("a folder's package.json names its entry", () => {
    expect(resolve({ "src/b/package.json": json({ main: "m.js" }), "src/b/m.js": "" }, "./b")).toBe("src/b/m.js");
  });

  test("a missing file keeps its written path", () => {
    expect(resolve({}, "../web/gone.js")).toBe("unresolved web/gone.js");
  });
});

describe("tsconfig", () => {
  const paths = { "@/*": ["gone/*", "src/*"], "@/ui/*": ["ui/*"], db: ["src/db/index.ts"] };
  const files = emptyFiles("src/b.ts", "src/ui/c.ts", "ui/c.ts", "src/db/index.ts");

  test("paths: the longest prefix wins, and targets are tried in order", () => {
    const project = { ...files, "tsconfig.json": tsconfig({ paths }) };
    expect(["@/b.js", "@/ui/c", "db", "@/no"].map((name) => resolve(project, name))).toEqual([
      "src/b.ts",
      "ui/c.ts",
      "src/db/index.ts",
      "unresolved gone/no",
    ]);
  });

  test("comments and trailing commas are allowed, and jsconfig.json serves too", () => {
    const config = '{ // note\n "compilerOptions": { "baseUrl": "src", }, }';
    expect(resolve({ ...files, "jsconfig.json": config }, "ui/c")).toBe("src/ui/c.ts");
  });

  test("the nearest one decides", () => {
    const alias = tsconfig({ paths: { "~/*": ["./*"] } });
    const project = { ...emptyFiles("b.ts", "app/b.ts"), "tsconfig.json": alias, "app/tsconfig.json": alias };
    expect(resolve(project, "~/b", "app/src/a.ts")).toBe("app/b.ts");
  });

  test.each([["./config/base"], [["@tsconfig/node20", "./config/base.json"]], ["@acme/config/base.json"]])(
    "paths from %j are relative to the file that sets them",
    (base) => {
      const project = {
        ...files,
        "tsconfig.json": json({ extends: base }),
        "config/package.json": json({ name: "@acme/config" }),
        "config/base.json": tsconfig({ paths: { "x/*": ["../src/*"] } }),
      };
      expect(resolve(project, "x/b")).toBe("src/b.ts");
    },
  );

  test("configDir is the folder of the extending file", () => {
    // biome-ignore lint/suspicious/noTemplateCurlyInString: TypeScript's own syntax
    const base = tsconfig({ paths: { "x/*": ["${configDir}/src/*"] } });
    const project = { ...files, "tsconfig.json": json({ extends: "./config/base" }), "config/base.json": base };
    expect(resolve(project, "x/b")).toBe("src/b.ts");
  });

  test("a solution file hands over to the project that includes the file", () => {
    const project = {
      ...files,
      "tsconfig.json": json({ files: [], references: [{ path: "./node.json" }, { path: "./web.json" }] }),
      "node.json": tsconfig({ paths: { "x/*": ["ui/*"] } }, { include: ["vite.config.ts"] }),
      "web.json": tsconfig({ paths: { "x/*": ["src/ui/*"] } }, { include: ["src"] }),
    };
    expect(resolve(project, "x/c")).toBe("src/ui/c.ts");
  });

  test("rootDirs merge folders", () => {
    expect(resolve({ ...files, "tsconfig.json": tsconfig({ rootDirs: ["src", "ui"] }) }, "./c")).toBe("ui/c.ts");
  });

  test("a catch-all leaves packages alone", () => {
    expect(resolve({ "tsconfig.json": tsconfig({ paths: { "*": ["src/*"] } }) }, "react")).toBe("package react");
  });

  test.each([
    ['{ "compilerOptions": ', /tsconfig.json is not valid JSON/],
    [json({ extends: "./tsconfig.json" }), /extends itself/],
  ])("%s stops the files that depend on it", (config, problem) => {
    expect(importsOf({ "tsconfig.json": config, "a.ts": 'import "x"' }, "a.ts").problem).toMatch(problem);
  });

  test("a base that is not in the repository may explain any name but a dependency", () => {
    const project = { "tsconfig.json": json({ extends: "./made/base.json" }), "package.json": manifest("vue") };
    expect(["db/x", "vue", "fs"].map((name) => resolve(project, name))).toEqual([
      "unknown config made/base.json",
      "package vue",
      "package node:fs",
    ]);
  });
});

describe("a name that nothing declares", () => {
  const project = {
    ...emptyFiles(
      "src/b.ts",
      "src/utils/c.ts",
      "src/infra/db/client.ts",
      "src/h3/index.ts",
      "src/x/twice.ts",
      "x/twice.ts",
    ),
    "package.json": manifest("react"),
    "pnpm-lock.yaml": "packages:\n  h3@1.0.0:\n  utils@1.0.0:\n",
  };

  test.each([
    ["@/b", "guessed src/b.ts"],
    ["utils/c", "guessed src/utils/c.ts"],
    ["@/gone", "unknown alias @"],
    ["$db/x", "unknown alias $db"],
    ["~/x/twice", "unknown alias ~ within src/x/twice.ts,x/twice.ts"],
    ["@db/client", "unknown alias @db/client within src/infra/db/client.ts"],
    ["b", "unknown alias b within src/b.ts"],
    ["h3", "package h3"],
    ["~react/a.css", "package react/a.css"],
    ["#imports", "package #imports"],
    ["left-pad/x", "package left-pad/x"],
    ["virtual:pwa", "package virtual:pwa"],
    ["astro:content", "package astro:content"],
    ["~icons/a/b", "package ~icons/a/b"],
    ["$app/state", "package $app/state"],
  ])("%s is %s", (name, result) => expect(resolve(project, name, "src/ui/a.ts")).toBe(result));

  test("the spec's aliases win over everything, and may name a package", () => {
    const files = { ...project, "tsconfig.json": tsconfig({ paths: { "@/*": ["src/*"] } }) };
    const aliases = { "@": "src/utils", "@/db": "src/infra/db", react: "src/b.ts", "#made": "node_modules/maker" };
    expect(
      ["@/c", "@/db/client", "react", "react-dom", "#made/x"].map((name) => resolve(files, name, "a.ts", aliases)),
    ).toEqual(["src/utils/c.ts", "src/infra/db/client.ts", "src/b.ts", "package react-dom", "package maker/x"]);
  });
});

describe("packages", () => {
  const workspace = (manifest: object, ...sources: string[]): Texts => ({
    "package.json": json({ workspaces: ["libs/*"], dependencies: { "@acme/db": "^1.0.0" } }),
    "libs/db/package.json": json({ name: "@acme/db", ...manifest }),
    ...emptyFiles(...sources.map((path) => `libs/db/${path}`)),
  });

  test.each([
    [{}, "", "index.ts"],
    [{ main: "src/main.ts" }, "", "src/main.ts"],
    [{ main: "dist/index.js", types: "dist/index.d.ts" }, "", "src/index.ts"],
    [{ exports: { import: "./dist/esm/index.mjs", require: "./dist/cjs/index.cjs" } }, "", "src/index.ts"],
    [{ exports: { ".": "./a.ts", "./x/*": "./src/x/*.ts" } }, "/x/y", "src/x/y.ts"],
    [{ exports: { ".": "./a.ts" } }, "/src/hidden", "src/hidden.ts"],
    [{}, "/src/deep.js", "src/deep.ts"],
    [{ exports: { svelte: "./dist/index.js" } }, "", "src/lib/index.ts"],
    [{ svelte: "out/a.js", scripts: { build: "svelte-package -i parts -o out" } }, "", "parts/a.ts"],
  ])("a workspace package with %j resolves with nothing installed or built", (manifest, subpath, file) => {
    expect(resolve(workspace(manifest, file), `@acme/db${subpath}`)).toBe(`libs/db/${file}`);
  });

  test("every condition counts", () => {
    const files = workspace({ exports: { browser: "./b.ts", node: "./n.ts" } }, "b.ts", "n.ts");
    expect(resolve(files, "@acme/db")).toBe("libs/db/b.ts, libs/db/n.ts");
  });

  test("outDir leads back to rootDir", () => {
    const files = workspace({ main: "target/main.js" }, "code/main.ts");
    files["libs/db/tsconfig.json"] = tsconfig({ outDir: "target", rootDir: "code" });
    expect(resolve(files, "@acme/db")).toBe("libs/db/code/main.ts");
  });

  test("a bundler's entry is the source of its bundle", () => {
    const files = workspace({ main: "dist/db.js" }, "src/index.ts", "src/api.ts");
    files["libs/db/vite.config.ts"] = 'export default { build: { lib: { entry: "src/api.ts" } } }';
    expect(resolve(files, "@acme/db")).toBe("libs/db/src/api.ts");
  });

  test("a built file with no known source is somewhere in the package", () => {
    expect(resolve(workspace({ main: "dist/db.js" }, "src/api.ts"), "@acme/db")).toBe(
      "unresolved libs/db/dist/db.js, unknown alias @acme/db within libs/db/src",
    );
  });

  test("Deno's members, and a dependency that an override sends to a folder", () => {
    const files = {
      "deno.json": json({ workspace: ["./db"] }),
      "db/deno.json": json({ name: "@acme/db", exports: "./mod.ts" }),
      "package.json": json({ dependencies: { log: "^1" }, pnpm: { overrides: { log: "link:./forks/log" } } }),
      ...emptyFiles("db/mod.ts", "forks/log/index.js"),
    };
    expect(["@acme/db", "log"].map((name) => resolve(files, name))).toEqual(["db/mod.ts", "forks/log/index.js"]);
  });

  test("pnpm's list of members is read, and a fixture does not stand in for a published package", () => {
    const files = { ...workspace({}, "index.ts"), "package.json": json({ dependencies: { "@acme/db": "1" } }) };
    expect(resolve(files, "@acme/db")).toBe("package @acme/db");
    const yaml = "packages:\n  # all\n  - 'libs/*'\ncatalog:\n  a: 1\n";
    expect(resolve({ ...files, "pnpm-workspace.yaml": yaml }, "@acme/db")).toBe("libs/db/index.ts");
  });

  test("a file: dependency leads to its folder", () => {
    const files = { "package.json": json({ dependencies: { db: "file:./vendor/x" } }), "vendor/x/index.js": "" };
    expect(resolve(files, "db")).toBe("vendor/x/index.js");
  });

  test("#imports lead to files and to packages", () => {
    const imports = { "#web/*": "./src/web/*.js", "#fs": { node: "fs", default: "./src/web/b.js" } };
    const files = { "package.json": json({ imports }), "src/web/b.ts": "" };
    expect({ web: resolve(files, "#web/b"), fs: resolve(files, "#fs") }).toEqual({
      web: "src/web/b.ts",
      fs: "src/web/b.ts, package node:fs",
    });
  });

  test.each([
    ["fs", ["node:fs"]],
    ["node:fs/promises", ["node:fs/promises"]],
    ["test", ["test"]],
    ["server/lib", ["server/lib", "express/lib"]],
    ["npm:express@4/lib", ["express/lib"]],
    ["../node_modules/express/index.js", ["express/index.js"]],
  ])("%s goes by %j", (specifier, names) => {
    const files = {
      "package.json": json({ dependencies: { server: "npm:express@^4" } }),
      "a.ts": `import "${specifier}"`,
    };
    expect(edgesOf(files, "a.ts").flatMap(({ packages }) => packages)).toEqual(names);
  });
});
