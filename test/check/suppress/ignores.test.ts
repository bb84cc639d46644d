import { expect, it } from "vitest";
import { check } from "../../../src/index.js";
import { Repo } from "../../support/repo.js";
import { specFile } from "../../support/spec.js";

const SIN = 'import "express";';
const WORD = "invariants-ignore";
const repo = Repo.create(specFile([{ id: "WEB-1", scope: ["src"], check: { forbid_packages: ["express"] } }]));

async function resultFor(code: string, path = "src/a.ts") {
  repo.write({ [path]: code });
  const { results } = await check({ cwd: repo.root, cache: false });
  repo.write({ [path]: null });
  return results[0];
}

it.each([
  ["on the same line", `${SIN} // ${WORD} WEB-1: legacy`],
  ["on the line above", `// ${WORD} WEB-1: legacy\n// More about it.\n${SIN}`],
  ["in a block comment", `/* ${WORD}  web-1 : legacy */\r\n${SIN}`],
  ["before code on its line", `/* ${WORD} WEB-1: legacy */ ${SIN}`],
  ["above an import of several lines", `// ${WORD} WEB-1: legacy\nimport {\n  Router,\n} from "express";`],
  ["in Python", `import express  # ${WORD} WEB-1: legacy`, "src/a.py"],
])("an ignore %s suppresses the finding", async (_, code, path?: string) => {
  const result = await resultFor(code, path);
  expect(result).toMatchObject({ grade: "pass", findings: [], suppressed: [{ by: "ignore", reason: "legacy" }] });
  expect(result?.warnings).toBeUndefined();
});

it.each([
  ["with no reason", `${SIN} // ${WORD} WEB-1`, ["gives no reason"]],
  ["with a blank reason", `${SIN} /* ${WORD} WEB-1: */`, ["gives no reason"]],
  ["for another id", `${SIN} // ${WORD} WEB-2: legacy`, ["not the id of an invariant"]],
  ["on the line of other code", `other(); // ${WORD} WEB-1: legacy\n${SIN}`, ["src/a.ts:1: unused"]],
  ["in a string", `${SIN} const text = "// ${WORD} WEB-1: legacy";`, []],
])("an ignore %s does not", async (_, code, warnings) => {
  const result = await resultFor(code);
  expect({ grade: result?.grade, warnings: result?.warnings ?? [] }).toEqual({
    grade: "fail",
    warnings: warnings.map((words) => expect.stringContaining(words)),
  });
});

it("an ignore settles a doubt about its line", async () => {
  expect(await resultFor("import(name);")).toMatchObject({ grade: "error", doubts: [{ decisive: true }] });
  const result = await resultFor(`import(name); // ${WORD} WEB-1: only plugins`);
  expect(result).toMatchObject({ grade: "pass", doubts: [{ decisive: false, remedy: "Ignored: only plugins" }] });
  expect(result?.warnings).toBeUndefined();
});
