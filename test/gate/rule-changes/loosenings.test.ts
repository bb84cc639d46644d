import { expect, test } from "vitest";
import { defaultPolicy, type Policy } from "../../../src/core/policy/policy.js";
import { parseSpec } from "../../../src/core/spec/load.js";
import { policyLoosenings } from "../../../src/gate/rule-changes/loosenings.js";
import { baselineLoosenings, specLoosenings } from "../../../src/gate/rule-changes/looser-spec.js";
import { specFile } from "../../support/spec.js";

type Fields = Record<string, unknown>;
const EXACT = { id: "A-1", scope: ["src/a"], check: { forbid_imports: ["src/b"] } };
const ONLY = { id: "A-1", scope: ["src/a"], check: { only_imports: ["src/b", "src/c"] } };
const ENGLISH = { id: "A-1", scope: ["src/a"] };
const PERMISSION = { id: "B-1", kind: "allowed" };
const specOf = (invariants: Fields[], top?: Fields) => parseSpec(Object.values(specFile(invariants, top)).join(), "");
const changes = (key: string) => [`changes "${key}" of A-1`];

test.each<[Fields, Fields, string[]]>([
  [EXACT, { statement: "In other words.", area: "x" }, []],
  [EXACT, { scope: ["src/a", "lib"] }, []],
  [EXACT, { check: { forbid_imports: ["src/b", "src/c"], no_cycles: true, transitive: true } }, []],
  [{ ...EXACT, severity: "warning" }, { severity: "error" }, []],
  [ONLY, { check: { only_imports: ["src/b"] } }, []],
  [EXACT, { severity: "warning" }, changes("severity")],
  [EXACT, { scope: ["src/a", "!src/a/x.ts"] }, changes("scope")],
  [{ ...EXACT, scope: undefined }, { scope: ["src/a"] }, changes("scope")],
  [EXACT, { check: { forbid_imports: ["src/b", "!src/b/x.ts"] } }, changes("forbid_imports")],
  [EXACT, { check: { ...EXACT.check, ignore_type_imports: true } }, changes("ignore_type_imports")],
  [EXACT, { check: undefined }, changes("check")],
  [ONLY, { check: { only_imports: ["src/b", "src/d"] } }, changes("only_imports")],
  [ONLY, { scope: ["src/a", "lib"] }, changes("scope")],
  [{ ...EXACT, check: { forbid_packages: ["*"] } }, { scope: ["src/a", "lib"] }, changes("scope")],
  [ENGLISH, { statement: "In other words." }, changes("statement")],
  [ENGLISH, { hint: "Be kind." }, changes("hint")],
  [ENGLISH, { id: "A-2" }, ["removes A-1"]],
])("%j edited with %j loosens %j", async (rule, edit, loosenings) => {
  expect(specLoosenings(await specOf([rule]), await specOf([{ ...rule, ...edit }]))).toEqual(loosenings);
});

test("a permission or an exclusion loosens when it is added, and not when it is removed", async () => {
  const [strict, loose] = [
    await specOf([EXACT], { strict: true }),
    await specOf([EXACT, PERMISSION], { exclude: ["a"] }),
  ];
  expect({ added: specLoosenings(strict, loose).sort(), removed: specLoosenings(loose, strict) }).toEqual({
    added: ["adds the permission B-1", 'changes "exclude" in the spec', 'changes "strict" in the spec'],
    removed: [],
  });
});

test("a baseline may shrink, and may grow only for a new rule", async () => {
  const [spec, entry] = [await specOf([EXACT]), { id: "A-1", path: "src/a/x.ts", text: "import" }];
  expect({
    shrunk: baselineLoosenings(spec, [entry, entry], [{ ...entry, line: 9 }]),
    newRule: baselineLoosenings(spec, [], [{ ...entry, id: "A-2" }]),
    copied: baselineLoosenings(spec, [entry], [entry, entry]),
  }).toEqual({ shrunk: [], newRule: [], copied: ["adds findings of A-1 to the baseline"] });
});

test.each<[Partial<Policy>, string[]]>([
  [{ approvals: 2, requireReport: true }, []],
  [{ waivers: [{ commit: "abcdef1", reason: "Mine" }] }, ["waives abcdef1"]],
  [{ baseline: "abcdef1" }, ['changes "baseline" in the gate policy']],
  [{ maintainers: ["dev"] }, ['changes "maintainers" in the gate policy']],
  [{ releaseFiles: ["package.json"] }, ['changes "release_files" in the gate policy']],
  [{ branches: ["*"] }, ['changes "branch" in the gate policy']],
])("a policy edited with %j loosens %j", (edit, loosenings) => {
  expect(policyLoosenings(defaultPolicy(), { ...defaultPolicy(), ...edit })).toEqual(loosenings);
});
