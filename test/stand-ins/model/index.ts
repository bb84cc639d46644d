import { onTestFinished } from "vitest";
import { type ModelServer, type ModelServerOptions, type Script, startModelServer } from "./server.js";

export * from "./server.js";

/** A stand-in that closes with the current test. Outside vitest, import `startModelServer` from ./server.js. */
export async function modelServer(script: Script, options?: ModelServerOptions): Promise<ModelServer> {
  const server = await startModelServer(script, options);
  onTestFinished(() => server.close());
  return server;
}
