import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { invariants } from "../../support/cli.js";
import { Repo } from "../../support/repo.js";
import { specFile } from "../../support/spec.js";

test("the hook's command checks what is staged, and needs no model", async () => {
  const [{ entry, args }] = parse(readFileSync(new URL("../../../.pre-commit-hooks.yaml", import.meta.url), "utf8"));
  const command = [...entry.split(" ").slice(1), ...args];
  const spec = specFile([{ id: "CORE", check: { forbid_packages: ["express"] } }, { id: "ENGLISH" }]);
  const repo = Repo.create({ ...spec, "a.ts": "" }).write({ "a.ts": 'import "express";' });
  expect(await invariants(command, { cwd: repo.root })).toMatchObject({ code: 0 });
  repo.git("add", "a.ts");
  expect(await invariants(command, { cwd: repo.write({ "a.ts": "" }).root })).toMatchObject({ code: 1 });
});
