import { expect, test } from "vitest";
import { checkFix, openProjectAt } from "../../../src/gate/fix/check-fix.js";
import { newUncheckedImport } from "../../../src/gate/fix/rejection.js";
import { type Files, Repo } from "../../support/repo.js";
import { specFile } from "../../support/spec.js";
import { GOOD, LAYERS, SHOP } from "./support.js";

const COMPUTED = "import(process.title);\n";
const BASE: Files = { ...SHOP, "src/domain/order.ts": GOOD };

/** The warnings at the end, and what `fix` makes of the change. */
async function weighed(before: Files, change: Files) {
  const repo = Repo.create({ ...BASE, ...before });
  const at = async (start: string) =>
    checkFix(await openProjectAt(repo.root, { start }, start), { start }, { cache: false });
  const start = await at(repo.git("rev-parse", "HEAD"));
  const now = await at(repo.commit(change));
  return {
    warnings: now.report.results.flatMap(({ warnings = [] }) => warnings),
    reason: newUncheckedImport(start, now),
  };
}

test("no warning that asks for tidying is a blind spot", async () => {
  const entry = (id: string) => ({ id, path: "src/domain/gone.ts", text: "x" });
  const check = { forbid_imports: ["src/web/**", "src/gone/**"] };
  const ignores = ["CORE-001: unused", "CORE-001", "NOBODY-1: unknown"].map(
    (words) => `// invariants-ignore ${words}\n${GOOD}`,
  );
  const { warnings, reason } = await weighed(
    {},
    {
      ...specFile([{ ...LAYERS, scope: ["src/domain/**", "src/none/**"], check }]),
      "invariants/baseline.json": JSON.stringify({ version: 1, findings: [entry("CORE-001"), entry("GONE-001")] }),
      ...Object.fromEntries(ignores.map((text, at) => [`src/domain/${at}.ts`, text])),
    },
  );
  expect({ warningCount: warnings.length, reason }).toEqual({ warningCount: 7, reason: null });
});

test.each<[string, Files, Files, boolean]>([
  ["a computed import", {}, { "src/domain/a.ts": COMPUTED }, true],
  ["an import that does not resolve", {}, { "src/domain/a.ts": 'import "./nowhere.js";\n' }, true],
  ["one more of the same", { "src/domain/a.ts": COMPUTED }, { "src/domain/z.ts": COMPUTED }, true],
  ["one fewer", { "src/domain/a.ts": COMPUTED.repeat(2) }, { "src/domain/a.ts": COMPUTED }, false],
  [
    "an old one that moved",
    { "src/domain/a.ts": COMPUTED },
    { "src/domain/a.ts": null, "src/domain/b.ts": `\n${COMPUTED}` },
    false,
  ],
])("%s", async (_, before, change, isNew) => {
  const { reason } = await weighed(before, change);
  expect(reason).toEqual(isNew ? expect.stringContaining("cannot check") : null);
});
