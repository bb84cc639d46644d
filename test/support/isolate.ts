// Runs before every test file: no test sees this machine's keys, git settings, caches or home folder.
import { mkdirSync, mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";
import { pathWithout } from "./path.js";

const sandbox = realpathSync(mkdtempSync(join(tmpdir(), "invariants-test-")));
const KEPT = ["PATH", "LANG", "NODE_ENV"];

for (const name of Object.keys(process.env)) {
  if (!KEPT.includes(name) && !name.startsWith("VITEST")) delete process.env[name];
}
mkdirSync(join(sandbox, "home"));
Object.assign(process.env, {
  HOME: join(sandbox, "home"),
  TMPDIR: sandbox,
  // An agent CLI that the developer has installed must never answer a test.
  PATH: pathWithout(["codex", "claude"], join(sandbox, "bin")),
  GIT_CONFIG_NOSYSTEM: "1",
  GIT_AUTHOR_NAME: "Test",
  GIT_AUTHOR_EMAIL: "test@example.com",
  GIT_COMMITTER_NAME: "Test",
  GIT_COMMITTER_EMAIL: "test@example.com",
});

afterAll(() => rmSync(sandbox, { recursive: true, force: true, maxRetries: 3 }));
