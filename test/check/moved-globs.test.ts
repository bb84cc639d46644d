import { expect, test } from "vitest";
import { check } from "../../src/check/check.js";
import { exitCodeOf } from "../../src/core/report/outcome.js";
import { type Files, Repo } from "../support/repo.js";
import { specFile } from "../support/spec.js";

const ORDER = "export const order = 1;\n".repeat(5);
const PAGE = "export const page = 1;\n".repeat(5);
const TAX = "export const tax = 1;\n".repeat(5);
const importOf = (folder: string) => `import "../${folder}/page.js";\n`;
const rule = (scope: string[], forbidden = "src/web/**", more = {}) => ({
  id: "CORE-001",
  scope,
  check: { forbid_imports: [forbidden] },
  ...more,
});
const OTHER = { id: "ALL-001", check: { forbid_packages: ["left-pad"] } };
const spec = (...rules: Record<string, unknown>[]) => specFile([...rules, OTHER]);
const BASE = { "src/domain/order.ts": ORDER, "src/domain/tax.ts": TAX, "src/web/page.ts": PAGE, "src/a.ts": "" };
const DELETED = { "src/domain/order.ts": null, "src/domain/tax.ts": null };
const RENAMED = { ...DELETED, "src/core/order.ts": ORDER, "src/core/tax.ts": TAX };
const VIOLATING = { ...RENAMED, "src/core/order.ts": importOf("web") + ORDER };
const UI = { "src/web/page.ts": null, "src/ui/page.ts": PAGE };

test.each<[string, Files, number, Files?]>([
  ["a renamed scope is followed", { ...RENAMED, ...spec(rule(["src/core"])) }, 0],
  ["and still checked", { ...VIOLATING, ...spec(rule(["src/core/**"])) }, 1],
  [
    "by the trusted rule, whatever else the change does to it",
    { ...VIOLATING, ...spec(rule(["src/core/**", "!src/core/order.ts"], "src/a.ts", { severity: "warning" })) },
    1,
  ],
  [
    "an old finding stays inherited",
    { ...VIOLATING, ...spec(rule(["src/core/**"])) },
    0,
    { "src/domain/order.ts": importOf("web") + ORDER },
  ],
  [
    "a scope may be split",
    { ...DELETED, "src/core/order.ts": ORDER, "src/tax/tax.ts": TAX, ...spec(rule(["src/{core,tax}/**"])) },
    0,
  ],
  [
    "but not leave a part behind",
    { ...DELETED, "src/core/order.ts": ORDER, "src/tax/tax.ts": TAX, ...spec(rule(["src/tax/**"])) },
    2,
  ],
  ["a scope that points elsewhere is not followed", { ...VIOLATING, ...spec(rule(["src/a.ts"])) }, 2],
  ["nor is one that the change leaves as it was", RENAMED, 2],
  ["a renamed target is followed", { ...UI, ...spec(rule(["src/domain/**"], "src/ui/**")) }, 0],
  [
    "and still forbidden",
    { ...UI, "src/domain/cart.ts": importOf("ui"), ...spec(rule(["src/domain/**"], "src/ui/**")) },
    1,
  ],
  ["a module may be deleted with its rule", { ...DELETED, ...spec() }, 0],
  ["so may the module that a rule forbids", { "src/web/page.ts": null, ...spec() }, 0],
  ["but not without it", DELETED, 2],
  ["and a module that moves keeps its rule", { ...VIOLATING, ...spec() }, 2],
])("%s", async (_, change, code, before = {}) => {
  const repo = Repo.create({ ...BASE, ...spec(rule(["src/domain/**"])), ...before });
  const base = repo.head();
  const at = repo.commit(change);
  const report = await check({ cwd: repo.root, at, changed: base, rulesFrom: base, strict: true, cache: false });
  expect(exitCodeOf(report)).toBe(code);
});

test("a branch from before a rename is checked under the old name", async () => {
  const repo = Repo.create({ ...BASE, ...spec(rule(["src/domain/**"])) });
  const start = repo.head();
  const base = repo.commit({ ...RENAMED, ...spec(rule(["src/core/**"])) });
  repo.git("switch", "--quiet", "--detach", start);
  repo.commit({ "src/domain/cart.ts": importOf("web") });
  const { results } = await check({ cwd: repo.root, changed: base, rulesFrom: base, cache: false });
  expect(results[0]?.findings).toMatchObject([{ path: "src/domain/cart.ts", status: "new" }]);
});
