// The tools and the source code that the benchmarks of imports use. None is a dependency of ours.
import { execFileSync } from "node:child_process";
import {
  appendFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";

const PACKAGES = ["dependency-cruiser@17.4.3", "typescript@5.9.3", "effect@3.22.6", "rxjs@7.8.2"];
export const PACKAGES_HOME = resolve(process.env.BENCH_PACKAGES ?? join(import.meta.dirname, "../generated/bench"));

export const CRUISER = join(PACKAGES_HOME, "node_modules/dependency-cruiser/bin/dependency-cruise.mjs");

const scratch = mkdtempSync(join(tmpdir(), "imports-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

if (!existsSync(CRUISER)) {
  mkdirSync(PACKAGES_HOME, { recursive: true });
  writeFileSync(join(PACKAGES_HOME, "package.json"), "{}");
  execFileSync("npm", ["install", "--ignore-scripts", "--no-audit", "--no-fund", ...PACKAGES], {
    cwd: PACKAGES_HOME,
    stdio: ["ignore", 2, 2],
  });
}

export function scratchFolder(): string {
  return mkdtempSync(join(scratch, "case-"));
}

/** A git repository with a package's src/ in each of these folders, and some files beside. */
export function repositoryOf(name: string, files: Record<string, string>, folders = ["src"]): string {
  const root = scratchFolder();
  for (const folder of folders) {
    cpSync(join(PACKAGES_HOME, "node_modules", name, "src"), join(root, folder), { recursive: true });
    // Files with the same text would be parsed only once.
    const copied = readdirSync(join(root, folder), { recursive: true, encoding: "utf8" });
    for (const path of copied.filter((file) => file.endsWith(".ts")))
      appendFileSync(join(root, folder, path), `\n// ${folder}\n`);
  }
  mkdirSync(join(root, "invariants"));
  for (const [path, text] of Object.entries(files)) writeFileSync(join(root, path), text);
  const identity = ["-c", "user.name=Bench", "-c", "user.email=bench@example.com"];
  for (const args of [
    ["init", "-q"],
    ["add", "-A"],
    [...identity, "commit", "-qm", "Import"],
  ]) {
    execFileSync("git", args, { cwd: root });
  }
  return root;
}

/** The same rule for both tools: files in `from` do not import files in `to`. Each is a glob and a regular expression. */
export function ruleFiles(from: [string, string], to: [string, string]): Record<string, string> {
  const forbidden = [{ name: "rule", severity: "error", from: { path: from[1] }, to: { path: to[1] } }];
  return {
    ".dependency-cruiser.json": JSON.stringify({ forbidden, options: { tsPreCompilationDeps: true } }),
    "invariants/invariants.toml": [
      "version = 1",
      "[[invariant]]",
      'id = "RULE"',
      'kind = "must"',
      'statement = "The layers hold."',
      `scope = ["${from[0]}"]`,
      "[invariant.check]",
      `forbid_imports = ["${to[0]}"]`,
    ].join("\n"),
  };
}
