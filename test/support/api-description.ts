// Runs once, before any test that may use a stand-in forge.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";

const SCRIPT = fileURLToPath(new URL("../../scripts/api-description.js", import.meta.url));

export default function setup(): void {
  const file = execFileSync(process.execPath, [SCRIPT], { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] });
  process.env.VITEST_GITHUB_OPENAPI = file.trim();
}
