import { defineConfig } from "vitest/config";
import { unitTests } from "./test/support/unit-tests.js";

export const shared = {
  include: ["test/**/*.test.ts"],
  exclude: ["**/node_modules/**", "test/agents/**", "test/fixtures/**", "test/forges/**"],
  globalSetup: ["test/support/scratch-root.ts"],
  // Files share a worker, since loading the source and the API descriptions takes longer than most files' tests.
  isolate: false,
  setupFiles: ["test/support/isolate.ts"],
  // The default leaves a core free, which on two cores means one file at a time.
  maxWorkers: "100%",
  // Most tests spawn git or the binary. The limit catches a hang; it is not a speed target.
  testTimeout: 120_000,
  hookTimeout: 120_000,
};

export default defineConfig(({ mode }) => ({
  test:
    mode === "unit"
      ? { ...shared, include: unitTests() }
      : { ...shared, globalSetup: [...shared.globalSetup, "test/support/api-description.ts"] },
}));
