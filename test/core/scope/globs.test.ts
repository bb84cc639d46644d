import { expect, it } from "vitest";
import { matchScope } from "../../../src/core/scope/globs.js";

it.each([
  [["src"], "src/a/b.ts", true],
  [["src"], "src2/a.ts", false],
  [["./src/"], "src/a.ts", true],
  [["/src/**"], "src/.hidden/a.ts", true],
  [["src\\domain\\**"], "src/domain/a.ts", true],
  [["src/*"], "src/a/b.ts", false],
  [["src/**/*.ts"], "src/a.ts", true],
  [["*.ts"], "src/a.ts", false],
  [["packages/*/src"], "packages/one/src/a.ts", true],
  [["src/{util,web}/**"], "src/web/a.ts", true],
  [["app/[id]/**"], "app/[id]/page.ts", true],
  [["app/[[...slug]]/*.ts"], "app/[[...slug]]/page.ts", true],
  [["app/(shop)/**"], "app/(shop)/page.ts", true],
  [["my files/caf\u00e9/*"], "my files/cafe\u0301/a b.ts", true],
  [["src/**"], "src/line\nbreak.ts", true],
  [["!**/*.test.ts", "src/**"], "src/a.test.ts", false],
  [["!docs"], "src/a.ts", true],
  [["!docs"], "docs/a.md", false],
  [[], ".github/ci.yml", true],
])("%j against %j is %s", (globs, path, expected) => {
  expect(matchScope(globs)(path)).toBe(expected);
});
