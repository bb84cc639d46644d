import { existsSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import glob from "fast-glob";

const TESTS = fileURLToPath(new URL("..", import.meta.url));
const NOT_UNIT = /^(support[\\/](cli|repo)\.ts|stand-ins[\\/].*)$/;

/** The test files that need no built package, stand-in server or repository on disk, as their imports show. */
export function unitTests(): string[] {
  const ignore = ["**/node_modules/**", "{agents,compat,fixtures,forges,gate}/**"];
  return glob
    .sync("**/*.test.ts", { cwd: TESTS, ignore })
    .filter((file) => !helpersOf(join(TESTS, file)).some((helper) => NOT_UNIT.test(relative(TESTS, helper))))
    .map((file) => `test/${file}`);
}

/** The files under test/ that a file loads, directly or through others. */
function helpersOf(start: string): string[] {
  const reached = new Set([start]);
  for (const file of reached) {
    for (const [, path] of readFileSync(file, "utf8").matchAll(
      /^(?:import|export) (?!type )[^;"]*"(\.[^"]+)\.js";/gm,
    )) {
      const helper = join(dirname(file), `${path}.ts`);
      if (helper.startsWith(TESTS) && existsSync(helper)) reached.add(helper);
    }
  }
  return [...reached];
}
