// Codex's settings for reading an untrusted repository. The user's own config.toml is not read.
import { existsSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { homedir } from "node:os";
import { dirname, join, resolve } from "node:path";
import fg from "fast-glob";
import { variable } from "../../../util/process/environment.js";
import { RETRIES } from "../attempt.js";
import { displayUrlOf } from "../server.js";
import type { AgentWorkspace } from "./agent.js";

type Value = string | number | boolean | Value[] | { [key: string]: Value };
type Config = Record<string, Value>;

const FEATURES_OFF = [
  ...["hooks", "plugins", "apps", "multi_agent", "goals", "tool_suggest", "skill_mcp_dependency_install"],
  ...["view_image", "image_generation", "browser_use", "computer_use", "sleep_tool"],
  // Each of these would outlast the run, or keep it waiting on a dead server.
  ...["shell_snapshot", "daemon_auto_start", "unbounded_connection_retries"],
];

const ISOLATION: Config = {
  ...Object.fromEntries(FEATURES_OFF.map((feature) => [`features.${feature}`, false])),
  "agents.enabled": false,
  "analytics.enabled": false,
  check_for_update_on_startup: false,
  approval_policy: "never",
  web_search: "disabled",
  project_doc_max_bytes: 0,
  // The temporary folder may itself lie in a repository, whose skills Codex would otherwise find.
  project_root_markers: [],
  "skills.include_instructions": false,
  "skills.bundled.enabled": false,
  "shell_environment_policy.inherit": "core",
  // A login shell resets PATH, and with it loses the `rg` that Codex brings.
  allow_login_shell: false,
  // A profile, because `--sandbox read-only` lets commands read the whole machine.
  default_permissions: "review",
};

export interface Login {
  /** A compatible server. Undefined for OpenAI's own. */
  server: URL | undefined;
  key: string | undefined;
  home: string;
}

/** A stored login, which may be a subscription, wins over an OPENAI_API_KEY that was set for other tools. */
export function loginFrom(env: NodeJS.ProcessEnv, server: URL | undefined): Login {
  const home = resolve(variable(env, "CODEX_HOME") ?? join(homeOf(env), ".codex"));
  const other = server?.hostname === "api.openai.com" ? undefined : server;
  const fallback = other || !hasLoginFile(home) ? variable(env, "OPENAI_API_KEY") : undefined;
  return { server: other, key: variable(env, "CODEX_API_KEY") ?? fallback, home };
}

export function configArguments(workspace: AgentWorkspace, login: Login, env: NodeJS.ProcessEnv): string[] {
  const { program, empty, copy } = workspace;
  const readable = [":minimal", empty, ...(copy ? [copy] : []), ...installedAt(program)];
  const config: Config = {
    ...ISOLATION,
    ...provider(login),
    "features.shell_tool": copy !== undefined,
    "permissions.review.filesystem": Object.fromEntries(readable.map((path) => [path, "read"])),
    // "$name" in the source would paste the user's skill of that name into the prompt.
    "skills.config": installedSkills(login.home, env).map((path) => ({ path, enabled: false })),
  };
  return Object.entries(config).flatMap(([key, value]) => ["-c", `${key}=${toml(value)}`]);
}

function provider({ server, key, home }: Login): Config {
  // With no key and no file, the login can only be in the system's keyring, which config.toml would normally select.
  if (!server) return key || hasLoginFile(home) ? {} : { cli_auth_credentials_store: "auto" };
  return {
    model_provider: "invariants",
    "model_providers.invariants": {
      name: server.host,
      base_url: displayUrlOf(server),
      wire_api: "responses",
      // The two retry counts multiply, and Codex reports only stream retries.
      request_max_retries: 0,
      stream_max_retries: RETRIES,
      ...(server.search && { query_params: Object.fromEntries(server.searchParams) }),
      ...(key && { env_key: "CODEX_API_KEY" }),
    },
  };
}

/** The sandbox starts every command through Codex's own binary. If it cannot read that, they all fail. */
function installedAt(program: string): string[] {
  const file = realpathSync(program);
  const above = dirname(dirname(file));
  if (existsSync(join(above, "codex-package.json"))) return [above];
  try {
    const binaries = `@openai/codex-${process.platform}-${process.arch}/package.json`;
    return [dirname(createRequire(file).resolve(binaries))];
  } catch {
    return existsSync(join(above, "vendor")) ? [file, join(above, "vendor")] : [file];
  }
}

function installedSkills(codexHome: string, env: NodeJS.ProcessEnv): string[] {
  const roots = [join(codexHome, "skills"), join(homeOf(env), ".agents", "skills"), "/etc/codex/skills"];
  return roots.flatMap((cwd) => fg.sync("**/SKILL.md", { cwd, absolute: true, deep: 8, suppressErrors: true }));
}

function hasLoginFile(codexHome: string): boolean {
  return existsSync(join(codexHome, "auth.json"));
}

function homeOf(env: NodeJS.ProcessEnv): string {
  return variable(env, "HOME") ?? homedir();
}

/** One value on one line, as `-c` wants it. JSON's strings are TOML's too. */
function toml(value: Value): string {
  if (Array.isArray(value)) return `[${value.map(toml).join(",")}]`;
  if (typeof value !== "object") return JSON.stringify(value);
  const pairs = Object.entries(value).map(([key, inner]) => `${toml(key)}=${toml(inner)}`);
  return `{${pairs.join(",")}}`;
}
