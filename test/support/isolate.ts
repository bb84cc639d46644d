// Runs before every test file: no test sees this machine's keys, git settings, caches or home folder.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, inject, vi } from "vitest";

const { root, path } = inject("scratch");
const sandbox = mkdtempSync(join(root, "file-"));
const KEPT = ["LANG", "NODE_ENV"];
// Housekeeping starts a process after each commit and fetch, and nothing here has to outlast a power cut.
const GIT_CONFIG =
  "[maintenance]\nauto = false\n[receive]\nautogc = false\n[core]\nfsync = none\n[pack]\nthreads = 1\n";

for (const name of Object.keys(process.env)) {
  if (!KEPT.includes(name) && !name.startsWith("VITEST")) delete process.env[name];
}
mkdirSync(join(sandbox, "home/.config/git"), { recursive: true });
writeFileSync(join(sandbox, "home/.config/git/config"), GIT_CONFIG);
Object.assign(process.env, {
  HOME: join(sandbox, "home"),
  TMPDIR: sandbox,
  PATH: path,
  GIT_CONFIG_NOSYSTEM: "1",
  GIT_AUTHOR_NAME: "Test",
  GIT_AUTHOR_EMAIL: "test@example.com",
  GIT_COMMITTER_NAME: "Test",
  GIT_COMMITTER_EMAIL: "test@example.com",
});

afterAll(() => {
  // The next file runs in the same process.
  vi.useRealTimers().restoreAllMocks().unstubAllEnvs().unstubAllGlobals();
  rmSync(sandbox, { recursive: true, force: true, maxRetries: 3 });
});
