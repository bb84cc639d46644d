import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { check } from "../src/index.js";
import { Repo } from "./support/repo.js";

/** Lowest first. A folder may import only from those before it. */
const ORDER = ["util", "core", "adapters", "reporters", "check", "authoring", "gate", "cli"];
const SPEC = "invariants/invariants.toml";

test("every top-level source folder has a place in the order", () => {
  const entries = readdirSync(new URL("../src", import.meta.url), { withFileTypes: true });
  const folders = entries.filter((entry) => entry.isDirectory()).map(({ name }) => name);
  expect(folders.toSorted()).toEqual(ORDER.toSorted());
});

test("our own spec reports an import in the wrong direction between any two top-level folders", async () => {
  const planted = ORDER.flatMap((from, index) =>
    ORDER.slice(index + 1).map((to) => ({ path: `src/${from}/imports-${to}.ts`, to })),
  );
  const repo = Repo.create({
    [SPEC]: readFileSync(new URL(`../${SPEC}`, import.meta.url)),
    ...Object.fromEntries(ORDER.map((folder) => [`src/${folder}/target.ts`, "export {};\n"])),
    ...Object.fromEntries(planted.map(({ path, to }) => [path, `import "../${to}/target.js";\n`])),
  });

  const { results } = await check({ cwd: repo.root, exactOnly: true, cache: false });

  const blocking = results.filter(({ grade, severity }) => grade === "fail" && severity === "error");
  const reported = blocking.flatMap(({ findings }) => findings.map(({ path, target }) => `${path} -> ${target}`));
  expect(new Set(reported)).toEqual(new Set(planted.map(({ path, to }) => `${path} -> src/${to}/target.ts`)));
});
