import { readdirSync } from "node:fs";
import type { Report } from "../../../src/core/report/report.js";
import { BIN, start } from "../../support/cli.js";
import { Repo, scratchFolder } from "../../support/repo.js";
import { specFile } from "../../support/spec.js";

const FINDING = { path: "src/cart.ts", line: 1, quote: "total * 1.2", note: "adds tax" };

export function verdict(grade: "pass" | "fail") {
  const evidence = grade === "fail" ? [FINDING] : [];
  return { results: [{ id: "ORDERS-001", evidence, rationale: "As the code shows.", grade }], summary: "Checked." };
}

/** Starts `invariants check --verbose` on a repository of one file, with a temporary folder of its own. */
export function startCheck(args: string[], env: NodeJS.ProcessEnv) {
  const repo = Repo.create({
    ...specFile([{ id: "ORDERS-001", scope: ["src/**"] }]),
    [FINDING.path]: "export const price = total * 1.2;\n",
  });
  const TMPDIR = scratchFolder();
  const all = [BIN, "check", "--verbose", "--format", "json", ...args];
  const { child, done } = start(process.execPath, all, { cwd: repo.root, env: { ...env, TMPDIR } });
  const outcome = done.then(({ code, stdout, stderr }) => {
    const report: Report | undefined = stdout ? JSON.parse(stdout) : undefined;
    return {
      code,
      grade: report?.results[0]?.grade,
      usage: report?.usage,
      output: stdout + stderr,
      left: readdirSync(TMPDIR),
    };
  });
  return { child, outcome };
}
