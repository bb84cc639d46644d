import { describe, expect, test } from "vitest";
import type { Check } from "../../../src/core/spec/spec.js";
import { decide, type Setting, violations } from "./support.js";

type Files = Record<string, string>;
type Case = [title: string, files: Files, check: Check, grade: string, setting?: Setting];

const SHOP = { "src/core/a.ts": "", "src/web/page.ts": "", "src/lib/log.ts": "" };
const NO_WEB = { forbid_imports: ["src/web"] };
const NO_EXPRESS = { forbid_packages: ["express"] };
const ONLY_LIB = { only_imports: ["src/lib"] };
const NO_CYCLES = { no_cycles: true };
const INDIRECT = { ...NO_WEB, transitive: true };
const inCore = (code: string) => ({ "src/core/a.ts": code });

function decides(cases: Case[]) {
  test.each(cases)("%s", async (...[, files, check, grade, setting]) => {
    const verdict = await decide({ ...SHOP, ...files }, check, { scope: ["src/core"], ...setting });
    expect({ grade: verdict.grade, warnings: verdict.warnings }, verdict.rationale).toEqual({ grade });
  });
}

describe("a computed import", () => {
  const any = inCore("import(name)");
  const plugin = inCore('import("../plugins/" + name)');
  const plugins = (code: string) => ({ ...plugin, "src/plugins/p.ts": code });
  decides([
    ["could be a forbidden file", any, NO_WEB, "error"],
    ["could be a forbidden package", any, NO_EXPRESS, "error"],
    ["could be a file that is not listed", any, ONLY_LIB, "error"],
    ["could close a cycle", any, NO_CYCLES, "error"],
    ["hides no pattern", any, { forbid_patterns: ["eval($A)"] }, "pass"],
    ["cannot be a file of another language", { ...any, "api/a.py": "" }, { forbid_imports: ["api"] }, "pass"],
    [
      "is settled by a permission for all that is forbidden",
      any,
      NO_WEB,
      "pass",
      { allowed: [[["src/core"], ["src/web"]]] },
    ],
    ["is not settled by another permission", any, NO_WEB, "error", { allowed: [[["src/core"], ["src/lib"]]] }],
    ["in a harmless folder cannot be a forbidden file", plugins(""), NO_WEB, "pass"],
    ["in a folder cannot be a package", plugins(""), NO_EXPRESS, "pass"],
    ["in a folder above the forbidden one could be in it", inCore('import("../" + name)'), NO_WEB, "error"],
    ["beside one that is wholly computed", inCore('import("../lib/" + a); import(b)'), NO_WEB, "error"],
    ["is followed to each file that it could be", plugins('import "../web/page"'), INDIRECT, "error"],
    ["passes if none of those leads to a violation", plugins('import "../lib/log"'), INDIRECT, "pass"],
    ["could be a file that imports it back", plugins('import "../core/a"'), NO_CYCLES, "error"],
    ["is on no cycle if none does", plugins(""), NO_CYCLES, "pass"],
    ["of data leads nowhere", inCore('import("../lang/" + name + ".json")'), { ...INDIRECT, ...NO_CYCLES }, "pass"],
    ["inside one package is no other", inCore('import("dayjs/locale/" + name)'), NO_EXPRESS, "pass"],
    ["in a scope could be any of its packages", inCore('import("@a/" + b)'), { forbid_packages: ["@a/c"] }, "error"],
    [
      "outside the scope matters to a rule that follows imports",
      { ...inCore('import "../lib/log"'), "src/lib/log.ts": "import(name)" },
      INDIRECT,
      "error",
    ],
    ["in Python could be a forbidden module", { "src/core/b.py": "__import__(a)" }, NO_EXPRESS, "error"],
  ]);

  test("makes a fail incomplete, and its places share one message", async () => {
    const files = { ...SHOP, ...inCore('import "../web/page"\nimport(a)\nimport(b)') };
    expect(await decide(files, NO_WEB, { scope: ["src/core"] })).toMatchObject({
      grade: "fail",
      incomplete: expect.stringMatching(
        /^An import's name is computed at run time: \S+a.ts:2, \S+a.ts:3\. Write[^\n]+$/,
      ),
    });
  });
});

describe("an unknown alias", () => {
  const unknown = inCore('import "$db/client"');
  const computedConfig = {
    ...inCore('import "db/client"'),
    "package.json": "{}",
    "vite.config.ts": "export default { resolve: { alias: loadAliases() } }",
  };
  const shadowed = {
    ...computedConfig,
    ...inCore('import "web/page"'),
    "package.json": '{ "dependencies": { "web": "1" } }',
  };
  const workspace = { ...unknown, "packages/db/package.json": '{ "name": "@a/db" }', "packages/db/index.ts": "" };
  decides([
    ["could be a forbidden file", unknown, NO_WEB, "error"],
    ["could be a file that is not listed, and is no finding", unknown, ONLY_LIB, "error"],
    ["could close a cycle", unknown, NO_CYCLES, "error"],
    ["is not an outside package", unknown, NO_EXPRESS, "pass"],
    ["could lead on to one", unknown, { ...NO_EXPRESS, transitive: true }, "error"],
    ["could lead into a forbidden package of the workspace", workspace, { forbid_packages: ["@a/db"] }, "error"],
    ["passes once it is known to be harmless", unknown, NO_WEB, "pass", { aliases: { $db: "src/lib" } }],
    ["fails once it is known to be forbidden", unknown, NO_WEB, "fail", { aliases: { $db: "src/web" } }],
    ["is settled by a permission for its name", unknown, NO_WEB, "pass", { allowed: [[["src"], ["$db"]]] }],
    ["of an image is harmless", inCore('import "$art/logo.svg?url"'), { ...INDIRECT, ...NO_CYCLES }, "pass"],
    ["unless a forbidden folder has it", { ...inCore('import "$art/a.svg"'), "src/web/x/a.svg": "" }, NO_WEB, "error"],
    ["or a script of that name", { ...inCore('import "$db/user.sql"'), "src/web/user.sql.ts": "" }, NO_WEB, "error"],
    [
      "is not settled by a dependency that no registry could have",
      { ...unknown, "package.json": '{ "dependencies": { "$db": "1" } }' },
      NO_WEB,
      "error",
    ],
    ["nor by a dependency, where a forbidden file fits it", shadowed, NO_WEB, "error"],
    ["unless [aliases] names the package", shadowed, NO_WEB, "pass", { aliases: { web: "node_modules/web" } }],
    ["which is still a package", shadowed, { forbid_packages: ["web"] }, "fail"],
    ["may come from a config that runs code", computedConfig, NO_WEB, "error"],
    ["which [aliases] settles", computedConfig, NO_WEB, "pass", { aliases: { db: "src/lib" } }],
    [
      "as a dependency does",
      { ...computedConfig, "package.json": '{ "dependencies": { "db": "1" } }' },
      NO_WEB,
      "pass",
    ],
  ]);
});

describe("a name that fits a forbidden file only by its end", () => {
  const stale = { ...inCore('import "@/web/page"'), "tsconfig.json": '{"compilerOptions":{"paths":{"@/*":["./*"]}}}' };
  const short = { ...inCore('import "@site/page"'), "package.json": "{}" };
  const amd = { "src/core/b.js": 'define(["views/page"], function () {})' };
  decides([
    ["could be that file if its alias leads nowhere", stale, NO_WEB, "error"],
    ["is that file once [aliases] says so", stale, NO_WEB, "fail", { aliases: { "@": "src" } }],
    ["is not if the missing file is generated", stale, NO_WEB, "pass", { exclude: ["web"] }],
    ["cannot be a forbidden file of another name", stale, { forbid_imports: ["src/lib"] }, "pass"],
    ["could be that file below a scope", inCore('import "@app/web/page"'), NO_WEB, "error"],
    ["is a package if it is short", short, NO_WEB, "pass"],
    ["unless the lockfile lacks it", { ...short, "yarn.lock": "" }, NO_WEB, "error"],
    ["and is one if the lockfile has it", { ...short, "yarn.lock": '"@site/page@^1":' }, NO_WEB, "pass"],
    ["could be that file in AMD", amd, NO_WEB, "error"],
    ["which [aliases] settles", amd, NO_WEB, "pass", { aliases: { views: "node_modules/views" } }],
  ]);
});

describe("other ways to reach a forbidden file", () => {
  const browser = { ...inCore('import "page"'), "package.json": '{ "browser": { "page": "./src/web/page.ts" } }' };
  decides([
    ["the browser field", browser, NO_WEB, "fail"],
    ["a Flow declaration", { "src/core/b.js.flow": 'import typeof A from "../web/page"' }, NO_WEB, "fail"],
    ["an .es6 file", { "src/core/b.es6": 'import "../web/page"' }, NO_WEB, "fail"],
    ["an mdsvex page", { "src/core/b.svx": '<script>import "../web/page"</script>' }, NO_WEB, "error"],
  ]);
});

describe("markup that no parser reads", () => {
  const pug = (code: string) => ({ "src/core/A.vue": `<template lang="pug">\np(@click="${code}")\n</template>` });
  decides([
    ["could match a pattern that it spells", pug("console.log(a)"), { forbid_patterns: ["console.log($$$)"] }, "error"],
    ["cannot match another", pug("console.error(login)"), { forbid_patterns: ["console.log($$$)"] }, "pass"],
  ]);
});

describe("an import of a missing file", () => {
  const missing = inCore('import "../gen/client"');
  decides([
    ["at a harmless path is no violation", missing, { ...NO_WEB, ...NO_EXPRESS }, "pass"],
    ["could lead on to a forbidden file", missing, INDIRECT, "error"],
    ["could close a cycle", missing, NO_CYCLES, "error"],
    ["is settled by exclude", missing, NO_CYCLES, "pass", { exclude: ["src/gen"] }],
    ["is settled by a .gitignore", { ...missing, ".gitignore": "# Built\r\ngen/\r\n" }, INDIRECT, "pass"],
    ["is settled by a nested one", { ...missing, "src/.gitignore": "/gen/client.ts" }, INDIRECT, "pass"],
    ["is settled by a set of letters", { ...missing, ".gitignore": "[Gg]en" }, INDIRECT, "pass"],
    [
      "is not settled by a line taken back",
      { ...missing, ".gitignore": "gen", "src/.gitignore": "!gen" },
      INDIRECT,
      "error",
    ],
    ["above the repository is not settled", { ...inCore('import "../../../a"'), ".gitignore": "b" }, INDIRECT, "error"],
    ["is not settled by another folder's", { ...missing, ".gitignore": "/gen" }, INDIRECT, "error"],
    ["is not settled by ignoring an extension", { ...missing, ".gitignore": "*.js" }, INDIRECT, "error"],
    ["is settled by a permission", missing, INDIRECT, "pass", { allowed: [[["src"], ["src/gen"]]] }],
    ["leads nowhere if it is a stylesheet", inCore('import "./out.css"'), { ...INDIRECT, ...NO_CYCLES }, "pass"],
    [
      "does not count if types do not",
      inCore('import type { A } from "../gen/client"'),
      { ...NO_CYCLES, ignore_type_imports: true },
      "pass",
    ],
  ]);
});

describe("source in a language that is not read", () => {
  const ruby = { "src/core/a.rb": 'require_relative "../web/b"' };
  const notebook = (code: string) => ({ "src/core/a.ipynb": JSON.stringify([code]), "src/web/views.py": "" });
  const page = (html: string) => ({ "src/core/a.html": html });
  decides([
    ["could import a forbidden file of its language", { ...ruby, "src/web/b.rb": "" }, NO_WEB, "error"],
    ["cannot import one of another language", ruby, NO_WEB, "pass"],
    ["is settled by the scope", { ...ruby, "src/web/b.rb": "" }, NO_WEB, "pass", { scope: ["src/core", "!**/*.rb"] }],
    ["could import a file that is not listed", { ...ruby, "src/web/b.rb": "" }, ONLY_LIB, "error"],
    ["cannot where all are listed", { ...ruby, "src/lib/b.rb": "" }, ONLY_LIB, "pass"],
    ["could be on a cycle with another", { ...ruby, "src/lib/b.rb": "" }, NO_CYCLES, "error"],
    ["cannot be on one alone", ruby, NO_CYCLES, "pass"],
    ["cannot use a package that it never names", { "src/core/a.rb": "# An express order." }, NO_EXPRESS, "pass"],
    ["could use one that it names", { "src/core/a.rb": "Faraday.get(url)" }, { forbid_packages: ["faraday"] }, "error"],
    [
      "could match a pattern that it spells",
      { "src/core/a.rb": "eval (a)" },
      { forbid_patterns: ["eval($A)"] },
      "error",
    ],
    ["cannot match another", { "src/core/a.rb": "retrieval(a)" }, { forbid_patterns: ["eval($A)"] }, "pass"],
    ["a page with no script imports nothing", page("<p>import</p>"), { ...NO_WEB, ...NO_CYCLES }, "pass"],
    ["a page with a script could", page('<script src="../web/page.ts"></script>'), NO_WEB, "error"],
    ["not if it names another", page('<script type="module" src="/src/lib/log.ts"></script>'), NO_WEB, "pass"],
    ["which could lead on", page('<script src="/src/lib/log.ts"></script>'), INDIRECT, "error"],
    ["a computed name could be any", page('<script src="{{ bundle }}"></script>'), NO_WEB, "error"],
    ["so could an alias", page('<script type="module">import a from "$a"</script>'), NO_WEB, "error"],
    ["a notebook could import a module that it names", notebook("from web import views"), NO_WEB, "error"],
    ["and no other", notebook("import pandas"), NO_WEB, "pass"],
    ["a page's prose is not code", page("<p>Use a debugger</p>"), { forbid_patterns: ["debugger"] }, "pass"],
    [
      "matters on the way to a forbidden file",
      { ...inCore('import "../lib/b.coffee"'), "src/lib/b.coffee": 'require "../web/page"' },
      INDIRECT,
      "error",
    ],
  ]);
});

describe("an entry that can match nothing", () => {
  const strict = { strict: true };
  decides([
    ["a forbidden glob, under strict", {}, { forbid_imports: ["src/wbe"] }, "error", strict],
    ["one for generated files", { ".gitignore": "dist" }, { forbid_imports: ["dist/**"] }, "pass", strict],
    ["an allowed glob hides nothing", {}, { only_imports: ["src/wbe"] }, "pass", strict],
    [
      "a package in forbid_imports that is imported",
      inCore('import "express"'),
      { forbid_imports: ["express"] },
      "error",
    ],
    [
      "a folder in forbid_packages that is imported",
      inCore('import "../web/page"'),
      { forbid_packages: ["src/web"] },
      "error",
    ],
    ["a lower-case wildcard that would match", inCore("eval(a)"), { forbid_patterns: ["eval($x)"] }, "error"],
    [
      "a package of an unread language in forbid_imports",
      { "src/core/a.rb": "require 'pg'" },
      { forbid_imports: ["pg"] },
      "error",
    ],
    ["a real name with a dollar", inCore("db.$connect()"), { forbid_patterns: ["db.$queryRaw($$$)"] }, "pass", strict],
  ]);
});

describe("a Python module's name in a path key", () => {
  const files = {
    "src/shop/__init__.py": "",
    "src/shop/core/a.py": "from ..web import views\nimport shop.webhooks\nfrom shop import db",
    "src/shop/web/views.py": "",
    "src/shop/webhooks.py": "",
    "src/shop/db.py": "",
    // An entry matches these as a glob, and still means the module.
    shop: "",
    "shop.db": "",
  };
  test.each<[Check, string[], Setting?]>([
    [{ forbid_imports: ["shop.web"] }, ["1"]],
    [{ forbid_imports: ["shop.db"] }, ["3"]],
    [{ forbid_imports: ["shop.*.views"] }, ["1"]],
    [{ forbid_imports: ["shop", "!shop.web"] }, ["2", "3"]],
    [{ only_imports: ["shop.web", "shop.db"] }, ["2"]],
    [{ forbid_imports: ["shop.*"] }, ["2", "3"], { allowed: [[["src"], ["shop.web"]]] }],
  ])("%j", async (...[check, lines, setting]) => {
    const found = await violations(files, check, { scope: ["src/shop/core"], strict: true, ...setting });
    expect(found.map((place) => /:(\d+)/.exec(place)?.[1])).toEqual(lines);
  });
});
