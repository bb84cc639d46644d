// Runs once for a whole run: starts the server that every test file shares.
import type { TestProject } from "vitest/node";
import { messageOf } from "../../src/util/errors.js";
import { createAccounts, type Site } from "./accounts.js";
import { findBinary, startServer } from "./server.js";

declare module "vitest" {
  interface ProvidedContext {
    site: Site;
  }
}

export default async function setup(project: TestProject): Promise<() => void> {
  try {
    const server = await startServer(findBinary(process.env));
    console.log(`Testing against ${server.version}`);
    project.provide("site", await createAccounts(server));
    return server.stop;
  } catch (error) {
    // Vitest would report a rejection here as "No test files found".
    console.error(messageOf(error));
    process.exit(1);
  }
}
