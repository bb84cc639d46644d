import { modelServer, type Script } from "../stand-ins/model/index.js";

/** A stand-in that lasts for one test, with the options that point `check` at it. */
export async function modelFor(script: Script) {
  const server = await modelServer(script);
  const env = { ...process.env, ...server.env, INVARIANTS_MODEL: "small" };
  return { server, env, prompts: () => server.requests.map(({ prompt }) => prompt) };
}
