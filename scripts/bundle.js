// Node takes a few milliseconds for each module that it loads, and a cached check needs over a hundred. So all that
// such a run needs goes into one chunk, small dependencies included, and the rest loads on demand.
import { createHash } from "node:crypto";
import { chmodSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { build } from "rolldown";

const BINS = ["invariants", "deploy-audit"];
const CACHED_CHECK =
  /src[\\/](cli[\\/](main|check[\\/]check|report-writer)|check[\\/]model[\\/]judge[\\/]judge|reporters[\\/]text[\\/]text)\.ts$/;
const INLINED = [
  "@iarna/toml",
  "commander",
  "fastest-levenshtein",
  "get-east-asian-width",
  "p-limit",
  "picocolors",
  "picomatch",
  "yocto-queue",
];

export async function bundle() {
  const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));
  const settings = (inlined) => ({
    platform: "node",
    external: (id) =>
      Object.keys(dependencies).some((name) => !inlined.includes(name) && `${id}/`.startsWith(`${name}/`)),
    checks: { eval: false, ineffectiveDynamicImport: false, pluginTimings: false },
  });
  await build({ ...settings([]), input: "src/index.ts", output: { dir: "dist", chunkFileNames: "library/[name].js" } });
  await build({
    ...settings(INLINED),
    input: BINS.map((bin) => `src/cli/bin/${bin}.ts`),
    output: {
      dir: "dist",
      chunkFileNames: "cli/[name].js",
      comments: false,
      codeSplitting: { groups: [{ name: "core", test: CACHED_CHECK }] },
    },
  });
  for (const bin of BINS) chmodSync(`dist/${bin}.js`, 0o755);
  writeFileSync("dist/cli/LICENSES.txt", INLINED.map(licenceOf).join("\n\n"));
}

/** A digest of the code, for caches whose entries depend on it. */
export function buildId() {
  const sources = readdirSync("src", { recursive: true }).filter((name) => name.endsWith(".ts"));
  const hash = createHash("sha256").update(readFileSync("package.json"));
  for (const name of sources.sort()) hash.update(readFileSync(`src/${name}`));
  return hash.digest("hex");
}

function licenceOf(name) {
  const file = ["LICENSE", "LICENSE.md", "license"].map((base) => `node_modules/${name}/${base}`).find(existsSync);
  return `${name}\n\n${readFileSync(file, "utf8")}`;
}
