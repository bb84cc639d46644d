// Compiles schemas/ into standalone validators, bundles src/ into dist/, and writes the type declarations.
// Validators are compiled here because loading ajv would double the time of a cached check.
import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { Ajv } from "ajv";
import standalone from "ajv/dist/standalone/index.js";
import { buildId, bundle } from "./bundle.js";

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

compileValidators();
writeFileSync("generated/build-id.js", `export default "${buildId()}";\n`);
// The unit tests run the source, which needs only generated/.
if (process.argv.includes("--generated-only")) process.exit();
rmSync("dist", { recursive: true, force: true });
await bundle();
execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.build.json"], {
  stdio: ["ignore", 2, 2],
});
