import { chmodSync, existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { loadSpec, type Report } from "../src/index.js";
import { forbidding } from "./support/answers.js";
import { start } from "./support/cli.js";
import { modelFor } from "./support/model.js";
import { Repo, scratchFolder, writeFiles } from "./support/repo.js";

const SPEC = "invariants/invariants.toml";
const own = (path: string) => fileURLToPath(new URL(`../${path}`, import.meta.url));

async function runStart(env: NodeJS.ProcessEnv, ...args: string[]) {
  const repo = Repo.create().write({ [SPEC]: readFileSync(own(SPEC)), "src/util/git/git.ts": "export {};\n" });
  const flags = [...args, "--only", "LAYER-001,EDGE-006", "--format", "json"];
  return start(process.execPath, [own("scripts/start.js"), ...flags], { cwd: repo.root, env }).done;
}

const gradeIn = (stdout: string) => (JSON.parse(stdout) as Report).results.find(({ id }) => id === "EDGE-006")?.grade;

test("npm start skips the English rules and says so, and uses no agent that is merely on the PATH", async () => {
  const bin = scratchFolder();
  writeFiles(bin, { codex: `#!/bin/sh\ntouch "${join(bin, "ran")}"\n` });
  chmodSync(join(bin, "codex"), 0o755);
  const env = { PATH: `${bin}${delimiter}${process.env.PATH}` };
  const { code, stdout, stderr } = await runStart(env);
  expect({ code, grade: gradeIn(stdout), stderr }).toEqual({
    code: 0,
    grade: "skipped",
    stderr: expect.stringContaining("the English rules are skipped"),
  });
  const probed = await runStart(env, "probe");
  expect({ code: probed.code, ran: existsSync(join(bin, "ran")) }).toEqual({ code: 2, ran: false });
});

test("npm start judges them once a model is chosen", async () => {
  const { code, stdout } = await runStart((await modelFor(forbidding("update-ref"))).env);
  expect({ code, grade: gradeIn(stdout) }).toEqual({ code: 0, grade: "pass" });
});

test("each of our English rules has a failing and a passing example", async () => {
  const english = (await loadSpec(own(SPEC))).invariants.filter(({ kind, check }) => kind === "must" && !check);
  const labels = english.map(({ examples }) => [...new Set(examples.map((example) => example.expect))].sort().join());
  expect(new Set(labels)).toEqual(new Set(["fail,pass"]));
});
