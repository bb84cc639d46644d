// Lets `npm start` and `npm test` work in a fresh clone. Uses nothing but Node, since nothing else may be there yet.
import { execSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";

const readJson = (path) => JSON.parse(readFileSync(path, "utf8"));
const { dependencies, devDependencies } = readJson("package.json");
const locked = readJson("package-lock.json").packages;

function isInstalled(name) {
  const folder = `node_modules/${name}`;
  return existsSync(`${folder}/package.json`) && readJson(`${folder}/package.json`).version === locked[folder]?.version;
}

if (!Object.keys({ ...dependencies, ...devDependencies }).every(isInstalled)) {
  // The flags undo what `npm install --global` of a git URL, or `npm pack --dry-run`, hands down.
  // npm's output goes to stderr, so that stdout holds the report alone.
  execSync("npm ci --global=false --prefix . --dry-run=false --include=dev --ignore-scripts --no-audit --no-fund", {
    stdio: ["ignore", 2, 2],
  });
}
