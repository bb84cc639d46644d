import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import type { ModelOptions } from "../../src/adapters/models/options.js";
import { backendFor, KEY } from "../adapters/models/support.js";
import { type ModelServerOptions, modelServer, reply, type Script } from "../stand-ins/model/index.js";
import { scratchFolder } from "../support/repo.js";

export const AGENTS = ["codex", "claude"] as const;
export type AgentName = (typeof AGENTS)[number];

const INSTALLED = fileURLToPath(new URL("node_modules/.bin", import.meta.url));
if (!AGENTS.every((name) => existsSync(join(INSTALLED, name)))) {
  throw new Error("The agent CLIs are not installed. Run these tests with `npm run test:agents`.");
}

/** The pinned CLI with a fresh home folder and a made-up key, talking to a stand-in and to nothing else. */
export async function agent(name: AgentName, script: Script, options: ModelOptions & ModelServerOptions = {}) {
  const server = await modelServer(script, options);
  const env = {
    HOME: scratchFolder(),
    PATH: `${INSTALLED}${delimiter}${process.env.PATH}`,
    [name === "codex" ? "OPENAI_API_KEY" : "ANTHROPIC_API_KEY"]: KEY,
    ...options.env,
    OPENAI_BASE_URL: server.url,
    ANTHROPIC_BASE_URL: new URL(server.url).origin,
  };
  const everythingSent = () => server.requests.map(({ raw }) => raw).join("\n");
  return { server, env, everythingSent, backend: backendFor({ backend: name, ...options, env }) };
}

/** The folder of the copy, as the prompt tells it. */
export function copyIn(prompt: string): string {
  return /The files are in the folder (.+?), which/.exec(prompt)?.[1] ?? "";
}

/** The tool call with which each agent reads a file. */
export function read(name: AgentName, file: string) {
  return name === "codex"
    ? reply.tool("exec_command", { cmd: `cat '${file}'` })
    : reply.tool("Read", { file_path: file });
}
