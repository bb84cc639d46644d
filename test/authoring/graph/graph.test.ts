import { expect, test } from "vitest";
import { buildFolderGraph, type GraphOptions } from "../../../src/authoring/graph/graph.js";
import { renderMermaid } from "../../../src/authoring/graph/mermaid.js";
import { invariants } from "../../support/cli.js";
import { type Files, Repo } from "../../support/repo.js";
import { specFile } from "../../support/spec.js";

const SHOP = {
  "src/main.ts": 'import "./web/cart.js";',
  "src/web/cart.ts": 'import "../domain/price.js";\nimport "../domain/tax.js";',
  "src/domain/price.ts": 'import "./tax.js";',
  "src/domain/tax.ts": "",
  "src/db/pool.ts": "",
  "src/db/pool.test.ts": 'import "../web/cart.js";',
  "test/all.ts": 'import "../src/main.js";',
};

async function draw(files: Files, options: GraphOptions = {}) {
  const { boxes, arrows } = await buildFolderGraph({ cwd: Repo.create(files).root, ...options });
  return [
    ...boxes.map(({ name, violated }) => [name, ...violated].join(" ")),
    ...arrows.map(({ from, to, violated }) => [`${from.name} > ${to.name}`, ...violated].join(" ")),
  ];
}

test("draws the product's folders, and marks violations with the invariant's id", async () => {
  const check = { forbid_imports: ["src/web/**"], forbid_packages: ["express"] };
  const repo = Repo.create({
    ...SHOP,
    ...specFile([{ id: "CORE-001", scope: ["src/domain/**"], check }, { id: "ENGLISH" }]),
    "src/domain/bad.ts": 'import "../web/cart.js";\nimport "express";',
  });
  expect(await invariants(["graph"], { cwd: repo.root })).toEqual({
    code: 0,
    stderr: "",
    stdout: `flowchart LR
  n0["src/db/"]
  n1["src/domain/"]
  n2["src/*"]
  n3["src/web/"]
  n4(["express"])
  n2 -->|1| n3
  n1 ==>|"✗ CORE-001"| n4
  n1 ==>|"✗ CORE-001"| n3
  n3 -->|2| n1
  linkStyle 1,2 stroke:#d1242f,stroke-width:3px
`,
  });
});

test("needs no spec, and takes a depth, folders and --all", async () => {
  expect(await draw(SHOP, { depth: 1, all: true })).toEqual(["src/", "test/", "test/ > src/"]);
  expect(await draw(SHOP, { folders: ["src/web", "src/domain/"] })).toEqual([
    "src/domain/",
    "src/web/",
    "src/web/ > src/domain/",
  ]);
  await expect(draw(SHOP, { folders: ["lib"] })).rejects.toThrow("has no lib");
});

test("hides no violation: not in a test, within one folder, or by an indirect way", async () => {
  const spec = specFile([
    { id: "DB", scope: ["src/db/**"], check: { forbid_imports: ["src/web/**"] } },
    { id: "TAX", scope: ["src/domain/price.ts"], check: { forbid_imports: ["src/domain/tax.ts"] } },
    { id: "FAR", scope: ["src/main.ts"], check: { forbid_imports: ["src/domain/**"], transitive: true } },
  ]);
  expect(await draw({ ...SHOP, ...spec })).toEqual(
    expect.arrayContaining(["src/db/ > src/web/ DB", "src/domain/ TAX", "src/* > src/web/ FAR"]),
  );
});

test("warns of files that it could not read", async () => {
  const { gaps } = await buildFolderGraph({ cwd: Repo.create({ ...SHOP, "src/web/bad.ts": "import {" }).root });
  expect(gaps).toEqual([expect.stringContaining("src/web/bad.ts")]);
});

test.each([
  'a"]; click n0 x',
  "<img src=x>",
  "`**a**`",
  "direction TB",
  "a\n%%{init}%%",
  "__a__",
  "*a*",
  "fa:fa-car",
  "$$a$$",
  "#35;",
])("keeps the name %j as text", (name) => {
  const mermaid = renderMermaid({ boxes: [{ name, files: 1, violated: [] }], arrows: [], gaps: [] });
  const [, label = ""] = /^flowchart LR\n {2}n0\["((?:[A-Za-z0-9-]|#\d+;)+)"\]\n$/.exec(mermaid) ?? [];
  expect(label.replace(/#(\d+);/g, (_, code) => String.fromCodePoint(Number(code)))).toBe(name.replace("\n", "\\n"));
});
