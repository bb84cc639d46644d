import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { shared } from "../../vitest.config.js";

export default defineConfig({
  root: fileURLToPath(new URL("../..", import.meta.url)),
  test: {
    ...shared,
    include: ["test/forges/*.test.ts"],
    exclude: [],
    globalSetup: ["test/forges/setup.ts", ...shared.globalSetup],
    // SQLite takes one writer at a time.
    maxWorkers: 1,
    testTimeout: 600_000,
    hookTimeout: 600_000,
    // The server does much of its work in queues, after it has answered.
    expect: { poll: { timeout: 120_000, interval: 500 } },
  },
});
