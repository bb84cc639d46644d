// Runs once for a whole test run: makes the folder that holds every file that the tests write.
import { accessSync, constants, mkdtempSync, realpathSync, rmSync, statfsSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { TestProject } from "vitest/node";
import { pathWithout } from "./path.js";

declare module "vitest" {
  interface ProvidedContext {
    scratch: { root: string; path: string };
  }
}

const PREFIX = "invariants-test-";
const MEMORY = "/dev/shm";

/** Null where there is no such file system, or it is small or runs no programs, as in a container. */
function folderInMemory(): string | null {
  let folder: string | undefined;
  try {
    const { bavail, bsize } = statfsSync(MEMORY);
    if (bavail * bsize < 2 ** 31) return null;
    folder = mkdtempSync(join(MEMORY, PREFIX));
    writeFileSync(join(folder, "program"), "", { mode: 0o755 });
    accessSync(join(folder, "program"), constants.X_OK);
    return folder;
  } catch {
    if (folder) rmSync(folder, { recursive: true });
    return null;
  }
}

export default function setup(project: TestProject): () => void {
  const root = realpathSync((process.env.TMPDIR ? null : folderInMemory()) ?? mkdtempSync(join(tmpdir(), PREFIX)));
  // An agent CLI that the developer has installed must never answer a test.
  project.provide("scratch", { root, path: pathWithout(["codex", "claude"], join(root, "bin")) });
  return () => rmSync(root, { recursive: true, force: true, maxRetries: 3 });
}
