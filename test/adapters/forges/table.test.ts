import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { FORGE_KINDS, FORGE_NAMES } from "../../../src/adapters/forges/names.js";
import { FORGES } from "../../../src/adapters/forges/table.js";
import { withoutForgeTokens } from "../../../src/util/process/environment.js";

const ROOT = new URL("../../../", import.meta.url);

function forgesInSchema(name: string): string[] {
  return JSON.parse(readFileSync(new URL(`schemas/${name}.schema.json`, ROOT), "utf8")).properties.forge.enum;
}

test("the schemas list exactly the forges in the table", () => {
  expect({
    gate: forgesInSchema("gate"),
    audit: forgesInSchema("audit"),
    backup: forgesInSchema("protection-backup"),
  }).toEqual({ gate: FORGE_NAMES, audit: FORGE_KINDS, backup: FORGE_KINDS });
});

test("each forge's folder has a row in the table", () => {
  const entries = readdirSync(new URL("src/adapters/forges/", ROOT), { withFileTypes: true });
  const folders = entries.filter((entry) => entry.isDirectory()).map(({ name }) => name);
  expect(folders.sort()).toEqual([...FORGE_KINDS, "common", "http"].sort());
});

test("no forge's token reaches a child process that reads untrusted text", () => {
  const names = Object.values(FORGES).flatMap(({ api }) => api.tokenVariables);
  const env = Object.fromEntries([...names, "PATH"].map((name) => [name, "value"]));
  expect(withoutForgeTokens(env)).toEqual({ PATH: "value" });
});
