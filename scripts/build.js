// Compiles schemas/ into standalone validators, bundles src/ into dist/, and writes the type declarations.
// Both steps serve start-up time: loading ajv or a hundred small modules costs more than a cached check.
import { execFileSync } from "node:child_process";
import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { Ajv } from "ajv";
import standalone from "ajv/dist/standalone/index.js";
import { build } from "esbuild";

const BINS = ["invariants", "deploy-audit"];

function compileValidators() {
  mkdirSync("generated", { recursive: true });
  for (const file of readdirSync("schemas").filter((name) => name.endsWith(".schema.json"))) {
    const ajv = new Ajv({
      allErrors: true,
      allowUnionTypes: true,
      unicode: false,
      logger: false,
      code: { source: true, esm: true },
    });
    const code = standalone(ajv, ajv.compile(JSON.parse(readFileSync(`schemas/${file}`, "utf8"))));
    if (code.includes("require(")) throw new Error(`schemas/${file} uses a keyword that needs ajv at run time`);
    writeFileSync(`generated/${file.replace(".schema.json", ".js")}`, code);
  }
}

async function bundle() {
  const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));
  await build({
    entryPoints: { index: "src/index.ts", ...Object.fromEntries(BINS.map((bin) => [bin, `src/cli/bin/${bin}.ts`])) },
    outdir: "dist",
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    target: "node20.19",
    external: Object.keys(dependencies),
    logLevel: "warning",
  });
  for (const bin of BINS) chmodSync(`dist/${bin}.js`, 0o755);
}

rmSync("dist", { recursive: true, force: true });
compileValidators();
await bundle();
execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.build.json"], {
  stdio: ["ignore", 2, 2],
});
