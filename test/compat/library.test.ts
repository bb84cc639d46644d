import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import manifest from "../../package.json" with { type: "json" };
import { start } from "../support/cli.js";
import { scratchFolder, writeFiles } from "../support/repo.js";
import { readFixture } from "./fixtures.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const released: Record<string, string[]> = JSON.parse(readFixture("package-contents.json"));

test("the package has the release's binaries, entry points, exports and schemas", async () => {
  const library = await import(pathToFileURL(join(ROOT, manifest.exports["."].default)).href);
  expect({
    binaries: Object.entries(manifest.bin).flatMap(([name, file]) => (existsSync(join(ROOT, file)) ? [name] : [])),
    entryPoints: Object.keys(manifest.exports),
    exports: Object.keys(library).filter((name) => typeof library[name] === "function"),
    schemas: readdirSync(join(ROOT, "schemas")),
  }).toEqual(Object.fromEntries(Object.entries(released).map(([key, names]) => [key, expect.arrayContaining(names)])));
});

test("a program written against the release compiles with the built declarations", async () => {
  const folder = scratchFolder();
  const program = readFileSync(new URL("consumer.ts", import.meta.url), "utf8")
    .replaceAll("../../src/index.js", join(ROOT, manifest.exports["."].types.replace(".d.ts", ".js")))
    .replaceAll("../fixtures", join(ROOT, "test/fixtures"));
  const compilerOptions = {
    strict: true,
    noEmit: true,
    skipLibCheck: true,
    module: "nodenext",
    lib: ["es2023"],
    types: ["node"],
    typeRoots: [join(ROOT, "node_modules/@types")],
  };
  writeFiles(folder, { "consumer.mts": program, "tsconfig.json": JSON.stringify({ compilerOptions }) });
  const compiler = join(ROOT, "node_modules/typescript/bin/tsc");
  const { code, stdout } = await start(process.execPath, [compiler], { cwd: folder }).done;
  expect({ code, stdout }).toEqual({ code: 0, stdout: "" });
});
