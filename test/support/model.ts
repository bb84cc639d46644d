import { afterEach } from "vitest";
import { type ModelServer, type Script, startModelServer } from "../stand-ins/model/server.js";

const servers: ModelServer[] = [];
afterEach(() => Promise.all(servers.splice(0).map((server) => server.close())));

/** A stand-in that lasts for one test, with the options that point `check` at it. */
export async function modelFor(script: Script) {
  const server = await startModelServer(script);
  servers.push(server);
  const env = { ...process.env, ...server.env, INVARIANTS_MODEL: "small" };
  return { server, env, prompts: () => server.requests.map(({ prompt }) => prompt) };
}
